#include "message/decide/outgoing.h"

#include "charset/system.h"
#include "charset/utf8.h"
#include "filters/declaration.h"
#include "filters/foreign.h"
#include "filters/transfer/scan.h"
#include "message/decide/enclosed.h"
#include "message/decide/kept-original.h"
#include "message/decide/labels.h"
#include "recode/diagnosis.h"

/* The text inside cannot be seen, and goes to the host unconverted. */
static Decision keep_cryptography(Part *part)
{
    const char *type = part->content->type;

    if (g_str_has_suffix(type, "pkcs7-mime"))
        return part_keep(part, CAUSE_SIGNED, NULL, "it is signed or encrypted with S/MIME");
    if (strcmp(type, "application/pgp-encrypted") == 0)
        return part_keep(part, CAUSE_SIGNED, NULL, "it is encrypted with PGP/MIME");
    return DECISION_UNDECIDED;
}

/* Windows types a file by its name, and a host's reader converts only what is typed as text. */
static Decision leave_other_types(Part *part)
{
    const char *type = part->content->type;

    if (part->entity->kind == ENTITY_LEAF && content_is_text(part->content))
        return DECISION_UNDECIDED;
    if (part->entity->kind != ENTITY_LEAF || g_str_has_prefix(type, "message/") ||
        !part_is_named(part) || strstr(type, "pkcs7") || strstr(type, "pgp"))
        return part_leave(part, "not text");
    part->new_type = label_new_type(part->content, TRUE);
    return DECISION_UNDECIDED;
}

static Decision leave_missing_body(Part *part)
{
    return part->entity->has_body || part->content->flaw || part->protection
               ? DECISION_UNDECIDED
               : part_leave(part, "no body");
}

/* Programs read these, and their specifications tie them to ASCII or UTF-8. */
static Decision leave_text_for_programs(Part *part)
{
    static const char subtypes[] =
        " cache-manifest calendar cql cql-expression cql-identifier directory dns event-stream"
        " fhirpath gff3 grammar-ref-list jcr-cnd json n3 parameters ping provenance-notation"
        " rfc822-headers rtf shaclc shex spdx turtle uri-list vcard vtt wgsl x-json x-ldif"
        " x-vcalendar x-vcard x-yaml yaml ";
    const char *type = part->content->type;
    g_autofree char *word = g_str_has_prefix(type, "text/")
                                ? g_strconcat(" ", type + strlen("text/"), " ", NULL)
                                : NULL;

    if (word && (strstr(subtypes, word) || g_str_has_suffix(type, "+json")) && !part_is_named(part))
        return part_leave(part, "programs read it");
    return DECISION_UNDECIDED;
}

/* The first fault, if the text is in some other charset than UTF-8, and not merely damaged. */
static char *find_other_than_utf8(Part *part)
{
    DryRun utf8 = part_read_as_utf8(part);
    if (utf8.losses == 0 || utf8.fault.kind != FAULT_INVALID_TEXT)
        return NULL;

    Histogram histogram = part_count_bytes(part);
    return histogram_shows_utf8(&histogram) ? NULL : fault_describe(&utf8.fault);
}

/* Text that is valid UTF-8 and may be so is that, whatever --from says of the other mail. */
static gboolean takes_given_charset(Part *part)
{
    const CharsetChoice *from = &part->options->from;
    const char *label = part->content->label;

    if (!from->is_set)
        return FALSE;
    if (label && !label_is_utf8(label))
        return !label_is_usable(label) ||
               (*from->foreign && g_ascii_strncasecmp(label, "utf", 3) != 0);

    DryRun utf8 = part_read_as_utf8(part);
    return utf8.losses > 0 || (*from->foreign && !(utf8.findings & SCAN_8BIT));
}

static Decision read_as(Part *part, const CharsetChoice *choice)
{
    part->pipeline.from.charset = choice->charset;
    return part_read_as(part, *choice->foreign ? choice->foreign : NULL, NULL);
}

static Decision select_ebcdic(Part *part)
{
    const Bs2mimeOptions *options = part->options;
    const Charset *charset = label_table(part), *to = options_or_default(options, options->to);

    part->pipeline.to.charset = to;
    if (!charset)
        return DECISION_UNDECIDED;
    if (charset == to || charset == options->fallback.charset)
        return part_leave(part, "already in that charset");
    part->pipeline.from.charset = options->from.charset ? options->from.charset : charset;
    return DECISION_SELECTED;
}

/* It says more than a label or an option does. */
static Decision select_by_byte_order_mark(Part *part)
{
    const GString *sample = part_sample(part);
    const char *wide = detect_wide_charset(sample);

    return wide || g_str_has_prefix(sample->str, UTF8_BOM) ? part_read_as(part, wide, "utf-8")
                                                           : DECISION_UNDECIDED;
}

static gboolean lacks_label(const Part *part)
{
    const char *label = part->content->label;

    return !label || (label_is_utf8(label) && !charset_names_match(label, "utf-8")) ||
           charset_names_match(label, "unknown-8bit") || charset_names_match(label, "x-unknown");
}

/* The 8-bit charset that an HTML or XML document declares; NULL for none. */
static const Charset *find_declared(Part *part)
{
    const GString *sample = part_sample(part);
    g_autofree char *declared =
        declaration_find(sample->str, sample->len, strcmp(part->content->type, "text/html") == 0);
    char name[CHARSET_NAME_SIZE];
    const Charset *table = declared && !label_is_utf8(declared) && foreign_find(declared, name)
                               ? system_table(name)
                               : NULL;

    return table && charset_extends_ascii(table) ? table : NULL;
}

/* For text with no label that is not UTF-8. A document's own declaration comes first. */
static Decision select_declared_or_assumed(Part *part)
{
    if (!lacks_label(part))
        return DECISION_UNDECIDED;

    const Charset *declared = find_declared(part);
    g_autofree char *fault =
        declared || part->options->assume.is_set ? find_other_than_utf8(part) : NULL;

    if (!fault)
        return DECISION_UNDECIDED;
    return declared ? part_read_as(part, declared->name, NULL)
                    : read_as(part, &part->options->assume);
}

static Decision select_by_label(Part *part)
{
    const Bs2mimeOptions *options = part->options;
    const char *label = part->content->label;

    if (takes_given_charset(part))
        read_as(part, &options->from);
    else if (select_declared_or_assumed(part) == DECISION_UNDECIDED && label &&
             !label_is_utf8(label) && !foreign_find(label, part->pipeline.foreign))
        return part_keep(part, CAUSE_UNKNOWN_CHARSET, hint_untried("from", "NAME"),
                         "charset \"%s\" is not known", label);
    if (charset_names_match(part->pipeline.foreign, "utf-16"))
        g_strlcpy(part->pipeline.foreign, detect_byte_order(part_sample(part), 0),
                  CHARSET_NAME_SIZE);
    return DECISION_SELECTED;
}

const PartRule encoding_rules[] = {kept_original_leave, enclosed_convert_message,
                                   keep_cryptography,   leave_other_types,
                                   leave_missing_body,  leave_text_for_programs,
                                   select_ebcdic,       select_by_byte_order_mark,
                                   select_by_label,     NULL};

static Decision read_as_windows_twin(Part *part, const Charset *labelled)
{
    Histogram histogram = part_count_bytes(part);
    guint64 controls = 0;

    for (gsize byte = 0x80; byte < 0xA0; byte++)
        controls += histogram.counts[byte];

    const Charset *twin = controls > 0 ? system_windows_twin(labelled) : NULL;
    if (!twin)
        return DECISION_UNDECIDED;

    /* Only some twins agree with their ISO set on all else. */
    for (gsize byte = 0xA0; byte < 256; byte++)
        if (histogram.counts[byte] > 0 && labelled->to_unicode[byte] != CHARSET_UNDEFINED &&
            labelled->to_unicode[byte] != twin->to_unicode[byte])
            return part_keep(
                part, CAUSE_AMBIGUOUS, hint_untried("from", "NAME"),
                "the text has characters of %s, in which byte 0x%02zX is not what it is in %s",
                twin->name, byte, labelled->name);
    part_read_as(part, twin->name, NULL);
    return DECISION_UNDECIDED;
}

/* Corrects a single-byte label that is not EBCDIC, where the bytes contradict it. */
static Decision correct_label(Part *part)
{
    const Charset *labelled = *part->pipeline.foreign ? system_table(part->pipeline.foreign) : NULL;
    if (!labelled || part->is_bare)
        return DECISION_UNDECIDED;

    DryRun utf8 = part_read_as_utf8(part);
    if (utf8.losses > 0)
        return read_as_windows_twin(part, labelled);
    if (!(utf8.findings & SCAN_8BIT))
        return DECISION_UNDECIDED;

    const char *said = part->from ? part->from : part->content->label;
    part_read_as(part, NULL, "utf-8");
    return part_warn(part, "other-charset", "the text is UTF-8, not %s; read as UTF-8", said);
}

Decision outgoing_check_charset(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;

    if (pipeline->from.charset || *pipeline->foreign)
        return correct_label(part);
    if (pipeline->policy == FAULT_STOP || !lacks_label(part) || part->options->from.is_set ||
        (!pipeline->to.charset && !part->is_bare) ||
        g_str_has_prefix(part_sample(part)->str, UTF8_BOM))
        return DECISION_UNDECIDED;

    g_autofree char *problem = find_other_than_utf8(part);
    return problem ? part_keep(part, CAUSE_INVALID_TEXT, hint_for_8bit_text(),
                               "%s, and no label names the charset", problem)
                   : DECISION_UNDECIDED;
}

/* As Excel for the Mac has written files. In the text of a mail program, a CR is a character. */
Decision outgoing_check_line_ends(Part *part)
{
    BodyPipeline *pipeline = &part->pipeline;
    if (!pipeline->to.charset || pipeline->from.charset || pipeline->is_exact ||
        !(lacks_label(part) || part_is_named(part)))
        return DECISION_UNDECIDED;

    const GString *sample = part_sample(part);
    const char *first = memchr(sample->str, '\r', sample->len);

    pipeline->cr_ends_lines = first && first != memrchr(sample->str, '\r', sample->len) &&
                              !memchr(sample->str, '\n', sample->len) &&
                              part_count_bytes(part).counts['\n'] == 0;
    return DECISION_UNDECIDED;
}
