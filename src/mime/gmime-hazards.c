#include "mime/gmime-hazards.h"

#include "io/error.h"
#include "io/window.h"

/* Each colon in an address field can open a group, and a level of recursion. 120,000 bytes of them
 * overflow a stack of 8 MiB. */
#define GROUPS_MAX 256

/* From each "=?", and from each name in a list of addresses, GMime may search to the field's end.
 * This is the most bytes that all those searches may cover. */
#define SEARCH_MAX (G_GUINT64_CONSTANT(1) << 29)

gboolean hazards_check_preambles(const Entity *entity, guint64 most, GError **error)
{
    gint64 offset = entity->body.start, widest = 0;

    for (const Entity *child = entity->first_child; child; child = child->next) {
        if (!hazards_check_preambles(child, most, error))
            return FALSE;
        widest = MAX(widest, child->head.start - offset);
        offset = child->body.end;
    }
    return entity->kind != ENTITY_MULTIPART ||
           (guint64)MAX(widest, entity->body.end - offset) <= most ||
           fail(error, BS2MIME_ERROR_DATA,
                "a preamble or an epilogue exceeds the header size limit of %" G_GUINT64_FORMAT
                " bytes",
                most);
}

typedef struct {
    guint64 colons, commas, words;
} Counts;

static Counts count_marks(Window *window, gint64 offset, gint64 end)
{
    Counts counts = {0, 0, 0};

    for (int before = 0, byte; offset < end; offset++, before = byte) {
        byte = window_byte(window, offset);
        counts.colons += byte == ':';
        counts.commas += byte == ',';
        counts.words += before == '=' && byte == '?';
    }
    return counts;
}

gboolean hazards_check_fields(Span message, GError **error)
{
    static const char *const address_fields[] = {"From", "Sender", "Reply-To", "To",
                                                 "Cc",   "Bcc",    NULL};
    g_auto(Window) window = window_on(message);
    guint64 searched = 0;

    for (gint64 start = message.start, end; start < message.end; start = end) {
        gsize size;
        const char *text = (const char *)window_at(&window, start, BLOCK_SIZE / 16, &size);
        Field field = field_from_text(text, size);
        gboolean has_addresses = field_is_one_of(&field, address_fields);

        end = window_next_line(&window, start);
        if (field.name_length == 0)
            continue;
        while (window_byte(&window, end) == ' ' || window_byte(&window, end) == '\t')
            end = window_next_line(&window, end);

        Counts counts = count_marks(&window, start, end);
        searched += (counts.words + (has_addresses ? counts.commas : 0)) * (guint64)(end - start);
        if (has_addresses && counts.colons > GROUPS_MAX)
            return fail(error, BS2MIME_ERROR_DATA,
                        "an address field has more than %d groups, which could crash GMime",
                        GROUPS_MAX);
        if (searched > SEARCH_MAX)
            return fail(error, BS2MIME_ERROR_DATA,
                        "header fields have so many encoded words or addresses that they could "
                        "stall GMime");
    }
    return window_check(&window, error);
}
