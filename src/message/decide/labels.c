#include "message/decide/labels.h"

#include "charset/system.h"
#include "filters/foreign.h"
#include "message/decide/enclosed.h"
#include "message/decide/host-file.h"
#include "message/decide/kept-original.h"
#include "message/decide/packed.h"
#include "message/kind/ebcdic-header.h"
#include "recode/diagnosis.h"

#define OPAQUE_REACH (1 << 20) /* searched for labels in what cannot be parsed */

void labels_prefer_ebcdic(ContentFields *content, const Bs2mimeOptions *options)
{
    for (GSList *other = content->other_labels; other; other = other->next) {
        if (options_find_label(options, other->data)) {
            g_free(content->label);
            content->label = g_steal_pointer(&other->data);
            return;
        }
    }
}

gboolean label_is_utf8(const char *label)
{
    return charset_names_match(label, "utf-8") || charset_names_match(label, "us-ascii") ||
           charset_names_match(label, "ascii");
}

gboolean label_is_usable(const char *label)
{
    char name[CHARSET_NAME_SIZE];

    /* For the labels of nearly all mail, iconv need not load a module to answer. */
    return label_is_utf8(label) || g_ascii_strncasecmp(label, "iso-8859-", 9) == 0 ||
           g_ascii_strncasecmp(label, "windows-125", 11) == 0 || foreign_find(label, name);
}

const Charset *label_table(const Part *part)
{
    const char *label = part->content->label;

    return label && (part->options->read_as || !label_is_utf8(label))
               ? options_find_label(part->options, label)
               : NULL;
}

static gboolean claims_ebcdic(const Part *part)
{
    const char *label = part->content->label;

    return label && !label_is_utf8(label) && (label_table(part) || system_label_is_ebcdic(label));
}

static Decision read_as(Part *part, const Charset *charset)
{
    const Bs2mimeOptions *options = part->options;

    part->pipeline.from.charset =
        charset && !options->from.charset ? charset : options_or_default(options, options->from);
    return DECISION_SELECTED;
}

/* It is text, whatever the first half of its type says. */
static gboolean is_textual(const ContentFields *content)
{
    const char *type = content->type;

    return content_is_text(content) || type_is_xml(type) || strcmp(type, "application/json") == 0 ||
           g_str_has_suffix(type, "+json");
}

const char *label_new_type(const ContentFields *content, gboolean encodes)
{
    if (encodes)
        return content_is_text(content)     ? NULL
               : type_is_xml(content->type) ? "text/xml"
                                            : "text/plain";
    return is_textual(content) && strchr(content->type, '/') ? NULL : "text/plain";
}

static gboolean has_other_label(const Part *part)
{
    const char *label = part->content->label;

    return label && !claims_ebcdic(part) && label_is_usable(label);
}

/* A multipart or a message whose parts are out of reach. */
static Decision keep_unopened_container(Part *part)
{
    const char *type = part->content->type;
    gboolean is_partial = strcmp(type, "message/partial") == 0;

    if (part->entity->kind == ENTITY_LEAF && !is_partial && !type_is_mail(type))
        return DECISION_UNDECIDED;

    g_autoptr(GString) text = g_string_new(NULL);
    Collector collector = collector_for(text, OPAQUE_REACH);
    part_read(part, &collector.sink);

    const Charset *charset = find_ebcdic_label(text->str, text->len, part->options);
    if (!charset)
        return part_leave(part, "no EBCDIC label");
    if (g_str_has_prefix(type, "multipart/"))
        return part_keep(part, CAUSE_MALFORMED, NULL,
                         "the multipart mentions %s, but its boundary marks no part",
                         charset->name);
    return part_keep(part, CAUSE_ENCLOSED, NULL, "%s is mentioned inside a %s%s", charset->name,
                     is_partial ? "" : "damaged ", type);
}

/* Only a program's own tree, whose enclosures have no bytes, or an mbox in doubt, gets this far. */
static Decision keep_enclosed_ebcdic_message(Part *part)
{
    const Entity *entity = part->entity;
    const Charset *charset = NULL;

    if (entity->first_child || (part->content->flaw && entity->parent && entity_is_message(entity)))
        ebcdic_header_find(entity->first_child ? entity->body : entity->head, part->options,
                           &charset, &part->error);
    return charset ? part_keep(part, CAUSE_ENCLOSED, NULL, "the enclosed message is all EBCDIC")
                   : DECISION_UNDECIDED;
}

/* The whole message was translated, so text that was not transfer-encoded is UTF-8 by now. */
static Decision select_translated_text(Part *part)
{
    const Charset *used = part->plan->job.translated_from;

    if (!used || part->content->encoding >= GMIME_CONTENT_ENCODING_BASE64)
        return DECISION_UNDECIDED;
    if (!content_is_text(part->content))
        return part_leave(part, "translated with the message");

    const Charset *own = label_table(part);
    part->from = used->name;
    part->is_unlabelled = !part->content->label || has_other_label(part);
    if (own && own != used &&
        (!part->options->from.charset || (part->twin && part->options->from.charset == own))) {
        part->pipeline.misread_as = used;
        part->pipeline.from.charset = own;
        part->pipeline.from.records = (Records){0};
        part->pipeline.repairs = FALSE;
    }
    return DECISION_SELECTED;
}

static Decision select_labelled_text(Part *part)
{
    const Charset *charset = label_table(part);

    return charset && is_textual(part->content) ? read_as(part, charset) : DECISION_UNDECIDED;
}

static Decision leave_cryptography(Part *part)
{
    const char *type = part->content->type;

    return g_str_has_prefix(type, "application/") && (strstr(type, "pkcs7") || strstr(type, "pgp"))
               ? part_leave(part, "not EBCDIC")
               : DECISION_UNDECIDED;
}

static Decision select_by_name_or_content(Part *part)
{
    gboolean is_named = part_is_named(part);
    if (!is_named && !part->options->detect)
        return DECISION_UNDECIDED;

    /* A label of another kind needs more than a name to overrule it. */
    gboolean has_label = has_other_label(part);
    if (has_label && label_is_utf8(part->content->label) && detect_is_utf8(part_sample(part)))
        return DECISION_UNDECIDED;
    part->is_named = is_named && !has_label;
    if (!part->is_named) {
        HostContent kind = host_file_recognise(part, FALSE)->content;

        if (kind == HOST_NOTHING || (kind == HOST_DATA && (has_label || label_table(part))))
            return DECISION_UNDECIDED;
    }
    part->is_unlabelled = !label_table(part);
    part->new_type = label_new_type(part->content, FALSE);
    return read_as(part, label_table(part));
}

static Decision decide_on_known_label(Part *part)
{
    const char *type = part->content->type;
    const Charset *charset = label_table(part);

    if (!charset)
        return has_other_label(part) ? part_leave(part, "not EBCDIC") : DECISION_UNDECIDED;
    return part_keep(part, CAUSE_NOT_TEXT,
                     strspn(type, G_CSET_a_2_z G_CSET_DIGITS "/+-.") == strlen(type)
                         ? hint_set(NULL, "attachments", type)
                         : NULL,
                     "%s is labelled %s, but is not text", type, charset->name);
}

static Decision leave_non_text(Part *part)
{
    return part->entity->kind == ENTITY_LEAF && content_is_text(part->content)
               ? DECISION_UNDECIDED
               : part_leave(part, "not text");
}

static Decision decide_on_unknown_label(Part *part)
{
    if (!part->content->label)
        return part_leave(part, "no label");

    const Choice *choice = host_file_recognise(part, claims_ebcdic(part));
    if (!claims_ebcdic(part) && choice->content != HOST_TEXT)
        return part_leave(part, "not EBCDIC");
    if (part->options->from.charset || part->content->flaw)
        return read_as(part, NULL);

    g_autofree char *rule =
        choice_is_readable(choice) && charset_name_is_plain(part->content->label)
            ? g_strconcat(part->content->label, "=", choice->reading.charset->name, NULL)
            : NULL;
    Hint *others = hint_or(hint_untried("from", "NAME"), hint_untried("table", "NAME=FILE"));
    return part_keep(part, CAUSE_UNKNOWN_CHARSET,
                     hint_or(rule ? hint_set(NULL, "read-as", rule) : NULL, others),
                     "charset \"%s\" is not known", part->content->label);
}

const PartRule decoding_rules[] = {
    kept_original_leave,
    enclosed_convert_message,
    keep_enclosed_ebcdic_message,
    keep_unopened_container,
    select_translated_text,
    select_labelled_text,
    leave_cryptography,
    packed_decide,
    select_by_name_or_content,
    decide_on_known_label,
    leave_non_text,
    decide_on_unknown_label,
    NULL,
};
