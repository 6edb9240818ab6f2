#include "message/part/outgoing.h"

#include "charset/system.h"
#include "charset/utf8.h"
#include "detect/content/archive.h"
#include "detect/describe.h"
#include "filters/declaration.h"
#include "filters/foreign.h"
#include "filters/scan.h"
#include "message/part/enclosed.h"
#include "message/part/host-file.h"
#include "message/part/labels.h"
#include "recode/diagnosis.h"

/* Windows types a file by its name, and a host's reader converts only what is typed as text. */
static Outcome leave_other_types(Part *part)
{
    const char *type = part->content->type;

    if (part->entity->kind == ENTITY_LEAF && content_is_text(part->content))
        return OUTCOME_UNDECIDED;
    if (part->entity->kind != ENTITY_LEAF || g_str_has_prefix(type, "message/") ||
        !part_is_named(part) || strstr(type, "pkcs7") || strstr(type, "pgp"))
        return part_leave(part, "not text");
    part->new_type = g_str_has_suffix(type, "/xml") || g_str_has_suffix(type, "+xml")
                         ? "text/xml"
                         : "text/plain";
    return OUTCOME_UNDECIDED;
}

static Outcome leave_missing_body(Part *part)
{
    return part->entity->has_body || part->content->flaw || part->protection
               ? OUTCOME_UNDECIDED
               : part_leave(part, "no body");
}

/* Programs read these, and their specifications tie them to ASCII or UTF-8. */
static Outcome leave_text_for_programs(Part *part)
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
    return OUTCOME_UNDECIDED;
}

/* Without a byte-order mark, RFC 2781 says big-endian, glibc the machine's order, and Windows
 * little-endian; the zeros in Latin text tell. NULL if fewer than `least` of them do. */
static const char *find_byte_order(const GString *sample, gssize least)
{
    gssize balance = 0;

    for (gsize i = 0; i < sample->len; i++)
        balance += sample->str[i] ? 0 : i % 2 ? -1 : 1;
    return ABS(balance) < least ? NULL : balance < 0 ? "UTF-16LE" : "UTF-16BE";
}

static Histogram count_bytes(Part *part)
{
    Histogram histogram;

    histogram_init(&histogram);
    part_read(part, &histogram.sink);
    return histogram;
}

/* The first fault, if the text is in some other charset than UTF-8, and not merely damaged. */
static char *find_other_than_utf8(Part *part)
{
    DryRun utf8 = part_read_as_utf8(part);
    if (utf8.losses == 0 || utf8.fault.kind != FAULT_INVALID_TEXT)
        return NULL;

    Histogram histogram = count_bytes(part);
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

static Outcome read_as(Part *part, const CharsetChoice *choice)
{
    part->pipeline.from.charset = choice->charset;
    g_strlcpy(part->pipeline.foreign, choice->foreign, CHARSET_NAME_SIZE);
    part->from = *choice->foreign ? choice->foreign : NULL;
    return OUTCOME_SELECTED;
}

static Outcome select_ebcdic(Part *part)
{
    const Bs2mimeOptions *options = part->options;
    const Charset *charset = label_table(part), *to = options_or_default(options, options->to);

    part->pipeline.to.charset = to;
    if (!charset)
        return OUTCOME_UNDECIDED;
    if (charset == to || charset == options->fallback.charset)
        return part_leave(part, "already in that charset");
    part->pipeline.from.charset = options->from.charset ? options->from.charset : charset;
    return OUTCOME_SELECTED;
}

/* It says more than a label or an option does. */
static Outcome select_by_byte_order_mark(Part *part)
{
    const GString *sample = part_sample(part);
    const char *wide = detect_wide_charset(sample);

    if (!wide && !g_str_has_prefix(sample->str, UTF8_BOM))
        return OUTCOME_UNDECIDED;
    part->from = wide ? wide : "utf-8";
    g_strlcpy(part->pipeline.foreign, wide ? wide : "", CHARSET_NAME_SIZE);
    return OUTCOME_SELECTED;
}

static gboolean lacks_label(const Part *part)
{
    const char *label = part->content->label;

    return !label || (label_is_utf8(label) && !charset_names_match(label, "utf-8")) ||
           charset_names_match(label, "unknown-8bit") || charset_names_match(label, "x-unknown");
}

/* For text with no label that is not UTF-8. A document's own declaration comes first. */
static Outcome select_declared_or_assumed(Part *part)
{
    const GString *sample = part_sample(part);
    g_autofree char *declared =
        declaration_find(sample->str, sample->len, strcmp(part->content->type, "text/html") == 0);
    char name[CHARSET_NAME_SIZE];
    const Charset *own = declared && foreign_find(declared, name) ? system_table(name) : NULL;

    if (own && (!charset_extends_ascii(own) || label_is_utf8(declared)))
        own = NULL;
    if (!lacks_label(part) || (!own && !part->options->assume.is_set))
        return OUTCOME_UNDECIDED;

    g_autofree char *fault = find_other_than_utf8(part);
    if (!fault || !own)
        return fault ? read_as(part, &part->options->assume) : OUTCOME_UNDECIDED;
    part->from = own->name;
    g_strlcpy(part->pipeline.foreign, own->name, CHARSET_NAME_SIZE);
    return OUTCOME_SELECTED;
}

static Outcome select_by_label(Part *part)
{
    const Bs2mimeOptions *options = part->options;
    const char *label = part->content->label;

    if (takes_given_charset(part))
        read_as(part, &options->from);
    else if (select_declared_or_assumed(part) == OUTCOME_UNDECIDED && label &&
             !label_is_utf8(label) && !foreign_find(label, part->pipeline.foreign))
        return part_keep(part, CAUSE_UNKNOWN_CHARSET, hint_untried("from", "NAME"),
                         "charset \"%s\" is not known", label);
    if (charset_names_match(part->pipeline.foreign, "utf-16"))
        g_strlcpy(part->pipeline.foreign, find_byte_order(part_sample(part), 0), CHARSET_NAME_SIZE);
    return OUTCOME_SELECTED;
}

const Rule encoding_rules[] = {enclosed_convert_message,
                               leave_other_types,
                               leave_missing_body,
                               leave_text_for_programs,
                               select_ebcdic,
                               select_by_byte_order_mark,
                               select_by_label,
                               NULL};

/* Whether it is meant for a host, and has to be text. A file that is converted byte for byte may be
 * anything, as for iconv. */
static gboolean must_be_text(const Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;

    return pipeline->to.charset && !pipeline->from.charset &&
           (part->plan->job.action == BS2MIME_ACTION_ENCODE ||
            (pipeline->policy != FAULT_STOP && !pipeline->is_exact));
}

/* In UTF-16 and its kin, text has controls. */
static gboolean is_wide(const Part *part)
{
    return g_ascii_toupper(*part->pipeline.foreign) == 'U';
}

/* Such as a listing that is forwarded back to the host. */
static Outcome keep_unlabelled_ebcdic(Part *part)
{
    if (detect_is_utf8(part_sample(part)) || host_file_recognise(part, FALSE)->kind != FOUND_TEXT)
        return OUTCOME_UNDECIDED;

    g_autofree char *found = findings_describe(part->findings);
    return part_keep(part, CAUSE_AMBIGUOUS,
                     hint_for_findings(part->findings, "from", part->options), "it is already %s",
                     found);
}

static gboolean is_binary(Part *part)
{
    const GString *sample = part_sample(part);
    gsize zeros = 0;

    if (is_wide(part)) {
        g_autofree char *text = part_preview(part, MARKUP_NONE);
        return detect_is_gibberish(text);
    }
    if (!detect_is_binary(sample))
        return FALSE;

    /* Whoever names a file's charset says that it is text. */
    if (part->is_bare) {
        Histogram histogram = count_bytes(part);
        return histogram_shows_binary(&histogram);
    }

    /* Valid UTF-8 that is typed as text may have any controls, and padding. */
    for (gsize i = 0; i < sample->len; i++)
        zeros += !sample->str[i] && sample->str[i + 1];
    return part->new_type || zeros > 2 + sample->len / 8 || part_read_as_utf8(part).losses > 0;
}

Outcome outgoing_check_is_text(Part *part)
{
    if (!must_be_text(part))
        return OUTCOME_UNDECIDED;

    const GString *sample = part_sample(part);
    const Archive *archive =
        detect_is_binary(sample) ? archive_identify(sample->str, sample->len) : NULL;

    if (archive || g_str_has_prefix(sample->str, "%PDF-"))
        return part_keep(part, CAUSE_NOT_TEXT, NULL, "it is %s, not text",
                         archive ? archive->name : "a PDF file");
    if (!is_wide(part) && keep_unlabelled_ebcdic(part) == OUTCOME_KEPT)
        return OUTCOME_KEPT;
    if (!is_binary(part))
        return OUTCOME_UNDECIDED;

    const char *wide = is_wide(part) ? NULL : find_byte_order(sample, 2 + (gssize)sample->len / 3);
    return part_keep(part, CAUSE_NOT_TEXT, wide ? hint_set(NULL, "from", wide) : NULL,
                     wide ? "it looks like UTF-16, but has no byte-order mark"
                          : "it is binary data, not text");
}

Outcome outgoing_check_rest_is_text(Part *part)
{
    if (!must_be_text(part) || part_is_alone(part) || part->pipeline.dry_run.losses == 0 ||
        part_sample(part)->len < DETECT_SAMPLE || is_wide(part))
        return OUTCOME_UNDECIDED;

    Histogram histogram = count_bytes(part);
    return histogram_shows_binary(&histogram)
               ? part_keep(part, CAUSE_NOT_TEXT, NULL, "it starts as text, but has binary data")
               : OUTCOME_UNDECIDED;
}

static Outcome read_as_windows_twin(Part *part, const Charset *labelled)
{
    Histogram histogram = count_bytes(part);
    guint64 controls = 0;

    for (gsize byte = 0x80; byte < 0xA0; byte++)
        controls += histogram.counts[byte];

    const Charset *twin = controls > 0 ? system_windows_twin(labelled) : NULL;
    if (!twin)
        return OUTCOME_UNDECIDED;

    /* Only some twins agree with their ISO set on all else. */
    for (gsize byte = 0xA0; byte < 256; byte++)
        if (histogram.counts[byte] > 0 && labelled->to_unicode[byte] != CHARSET_UNDEFINED &&
            labelled->to_unicode[byte] != twin->to_unicode[byte])
            return part_keep(
                part, CAUSE_AMBIGUOUS, hint_untried("from", "NAME"),
                "the text has characters of %s, in which byte 0x%02zX is not what it is in %s",
                twin->name, byte, labelled->name);
    part->from = twin->name;
    g_strlcpy(part->pipeline.foreign, twin->name, CHARSET_NAME_SIZE);
    return OUTCOME_UNDECIDED;
}

/* Corrects a single-byte label that is not EBCDIC, where the bytes contradict it. */
static Outcome correct_label(Part *part)
{
    const Charset *labelled = *part->pipeline.foreign ? system_table(part->pipeline.foreign) : NULL;
    if (!labelled || part->is_bare)
        return OUTCOME_UNDECIDED;

    DryRun utf8 = part_read_as_utf8(part);
    if (utf8.losses > 0)
        return read_as_windows_twin(part, labelled);
    if (!(utf8.findings & SCAN_8BIT))
        return OUTCOME_UNDECIDED;

    const char *said = part->from ? part->from : part->content->label;
    *part->pipeline.foreign = '\0';
    part->from = "utf-8";
    return part_warn(part, "the text is UTF-8, not %s; read as UTF-8", said);
}

Outcome outgoing_check_charset(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;

    if (pipeline->from.charset || *pipeline->foreign)
        return correct_label(part);
    if (pipeline->policy == FAULT_STOP || !lacks_label(part) || part->options->from.is_set ||
        (!pipeline->to.charset && !part->is_bare) ||
        g_str_has_prefix(part_sample(part)->str, UTF8_BOM))
        return OUTCOME_UNDECIDED;

    g_autofree char *problem = find_other_than_utf8(part);
    return problem ? part_keep(part, CAUSE_INVALID_TEXT, hint_for_8bit_text(),
                               "%s, and no label names the charset", problem)
                   : OUTCOME_UNDECIDED;
}

/* As Excel for the Mac has written files. In the text of a mail program, a CR is a character. */
Outcome outgoing_check_line_ends(Part *part)
{
    BodyPipeline *pipeline = &part->pipeline;
    if (!pipeline->to.charset || pipeline->from.charset || pipeline->is_exact ||
        !(lacks_label(part) || part_is_named(part)))
        return OUTCOME_UNDECIDED;

    const GString *sample = part_sample(part);
    const char *first = memchr(sample->str, '\r', sample->len);

    pipeline->cr_ends_lines = first && first != memrchr(sample->str, '\r', sample->len) &&
                              !memchr(sample->str, '\n', sample->len) &&
                              count_bytes(part).counts['\n'] == 0;
    return OUTCOME_UNDECIDED;
}
