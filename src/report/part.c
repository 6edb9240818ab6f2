#include "report/part.h"

#define WORDS_OF(part)                                                                             \
    {                                                                                              \
        (part)->type, (part)->label, (part)->encoding, (part)->from, (part)->to                    \
    }

Bs2mimePart *part_record_new(const char *number, const char *path)
{
    Bs2mimePart *part = g_new0(Bs2mimePart, 1);

    g_atomic_ref_count_init(&part->references);
    part_record_renumber(part, number, path);
    return part;
}

void part_record_renumber(Bs2mimePart *part, const char *number, const char *path)
{
    g_free(part->number);
    part->number = g_strconcat(number, " ", path, NULL);
    part->number[strlen(number)] = '\0';
}

PartDetails *part_record_details(Bs2mimePart *part)
{
    return part->details = part->details ? part->details : g_new0(PartDetails, 1);
}

const PartDetails *part_record_get_details(const Bs2mimePart *part)
{
    static const PartDetails none;

    return part->details ? part->details : &none;
}

GRefString *part_record_word(const Bs2mimePart *other, const char *word)
{
    if (word && other) {
        GRefString *words[] = WORDS_OF(other);

        for (gsize i = 0; i < G_N_ELEMENTS(words); i++)
            if (g_strcmp0(words[i], word) == 0)
                return g_ref_string_acquire(words[i]);
    }
    return word ? g_ref_string_new(word) : NULL;
}

static void details_free(PartDetails *details)
{
    if (details->original)
        source_unref(details->original->stored.source);
    g_free(details->original);
    bs2mime_rule_unref(details->rule);
    g_free(details->reason);
    g_free(details->file_name);
    g_free(details->shown_name);
    bs2mime_hint_unref(details->hint);
    g_clear_pointer(&details->fields, g_ptr_array_unref);
    g_free(details);
}

Bs2mimePart *bs2mime_part_ref(const Bs2mimePart *part)
{
    g_atomic_ref_count_inc(&((Bs2mimePart *)part)->references);
    return (Bs2mimePart *)part;
}

void bs2mime_part_unref(Bs2mimePart *part)
{
    if (!part || !g_atomic_ref_count_dec(&part->references))
        return;

    GRefString *words[] = WORDS_OF(part);
    for (gsize i = 0; i < G_N_ELEMENTS(words); i++)
        g_clear_pointer(&words[i], g_ref_string_release);
    bs2mime_reading_unref(part->reading);
    g_clear_pointer(&part->details, details_free);
    g_free(part->number);
    g_free(part);
}

G_DEFINE_BOXED_TYPE(Bs2mimePart, bs2mime_part, bs2mime_part_ref, bs2mime_part_unref)

const char *bs2mime_part_get_number(const Bs2mimePart *part)
{
    return part->number;
}

const char *bs2mime_part_get_path(const Bs2mimePart *part)
{
    const char *path = part->number + strlen(part->number) + 1;

    return *path ? path : NULL;
}

GMimeObject *bs2mime_part_find(const Bs2mimePart *part, GMimeMessage *message)
{
    g_return_val_if_fail(part != NULL && GMIME_IS_MESSAGE(message), NULL);

    GMimeObject *object = message->mime_part;
    for (const char *dot = part->number; object && (dot = strchr(dot, '.'));) {
        int index = (int)g_ascii_strtoll(++dot, NULL, 10) - 1;

        if (part->is_member && !strchr(dot, '.') &&
            (index = (int)part_record_get_details(part)->place - 1) < 0)
            return NULL;

        GMimeMultipart *multipart = GMIME_IS_MULTIPART(object) ? GMIME_MULTIPART(object) : NULL;

        message = GMIME_IS_MESSAGE_PART(object) ? GMIME_MESSAGE_PART(object)->message : NULL;
        object = multipart && index < g_mime_multipart_get_count(multipart)
                     ? g_mime_multipart_get_part(multipart, index)
                 : message ? message->mime_part
                           : NULL;
    }
    return part->is_bundled && GMIME_IS_MULTIPART(object)
               ? g_mime_multipart_get_part(GMIME_MULTIPART(object), 0)
               : object;
}

gboolean bs2mime_part_is_exact(const Bs2mimePart *part)
{
    return !part->is_inexact;
}

const char *bs2mime_part_get_filename(const Bs2mimePart *part)
{
    return part_record_get_details(part)->shown_name;
}

const char *bs2mime_part_get_content_type(const Bs2mimePart *part)
{
    return part->type;
}

Bs2mimePartAction bs2mime_part_get_action(const Bs2mimePart *part)
{
    return part->action;
}

const char *bs2mime_part_get_cause(const Bs2mimePart *part)
{
    return part_record_get_details(part)->cause;
}

const Bs2mimeRule *bs2mime_part_get_rule(const Bs2mimePart *part)
{
    return part_record_get_details(part)->rule;
}

const Bs2mimeHint *bs2mime_part_get_hint(const Bs2mimePart *part)
{
    return part_record_get_details(part)->hint;
}

const Bs2mimeReading *bs2mime_part_get_reading(const Bs2mimePart *part)
{
    return part->reading;
}
