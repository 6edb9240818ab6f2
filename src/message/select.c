/* Which parts are wanted, and as which charset each is read. */
#include "message/hearing.h"

#include <fnmatch.h>

#include "charset/system.h"
#include "filters/foreign.h"
#include "filters/scan.h"
#include "message/whole.h"

#define DETECT_LEAST 16        /* bytes */
#define OPAQUE_REACH (1 << 20) /* searched for labels in what cannot be parsed */

static gboolean is_text(const Traits *traits)
{
    return g_str_has_prefix(traits->type, "text/") || !strchr(traits->type, '/');
}

static gboolean is_utf8_label(const char *label)
{
    return charset_names_match(label, "utf-8") || charset_names_match(label, "us-ascii") ||
           charset_names_match(label, "ascii");
}

static gboolean is_usable_label(const char *label)
{
    char name[CHARSET_NAME_SIZE];

    /* For the labels of nearly all mail, iconv need not load a module to answer. */
    return is_utf8_label(label) || g_ascii_strncasecmp(label, "iso-8859-", 9) == 0 ||
           g_ascii_strncasecmp(label, "windows-125", 11) == 0 || foreign_find(label, name);
}

static gboolean is_cryptographic(const char *type)
{
    return g_str_has_prefix(type, "application/") && (strstr(type, "pkcs7") || strstr(type, "pgp"));
}

/* Programs read these, and their specifications tie them to ASCII or UTF-8. */
static gboolean is_for_programs(const char *type)
{
    static const char *const subtypes[] = {"cache-manifest",
                                           "calendar",
                                           "cql",
                                           "cql-expression",
                                           "cql-identifier",
                                           "directory",
                                           "dns",
                                           "event-stream",
                                           "fhirpath",
                                           "gff3",
                                           "grammar-ref-list",
                                           "jcr-cnd",
                                           "json",
                                           "n3",
                                           "parameters",
                                           "ping",
                                           "provenance-notation",
                                           "rfc822-headers",
                                           "rtf",
                                           "shaclc",
                                           "shex",
                                           "spdx",
                                           "turtle",
                                           "uri-list",
                                           "vcard",
                                           "vtt",
                                           "wgsl",
                                           "x-json",
                                           "x-ldif",
                                           "x-vcalendar",
                                           "x-vcard",
                                           "x-yaml",
                                           "yaml",
                                           NULL};

    return g_str_has_prefix(type, "text/") &&
           (g_strv_contains(subtypes, type + strlen("text/")) || g_str_has_suffix(type, "+json"));
}

static gboolean read_as(Hearing *hearing, const Charset *labelled)
{
    const Bs2mimeOptions *options = hearing->options;

    hearing->recipe->from =
        labelled && !options->from.charset ? labelled : options_or_default(options, options->from);
    return TRUE;
}

static gboolean matches_attachments(const Hearing *hearing)
{
    const GPtrArray *patterns = hearing->options->attachments;
    g_autofree char *name = patterns ? traits_file_name(hearing->part.header) : NULL;
    g_autofree char *folded = name ? g_utf8_casefold(name, -1) : NULL;

    for (guint i = 0; patterns && i < patterns->len; i++)
        if (fnmatch(patterns->pdata[i], hearing->part.traits->type, 0) == 0 ||
            (folded && fnmatch(patterns->pdata[i], folded, 0) == 0))
            return TRUE;
    return FALSE;
}

/* The sample turns nearly everything else away; what it lets in is read to its end. */
static gboolean looks_like_ebcdic(Hearing *hearing, guint64 least)
{
    const GString *sample = hearing_sample(hearing);
    gboolean in_transport = travels_as_lines(hearing->recipe->encoding);
    const Charset *charset = options_or_default(hearing->options, hearing->options->from);

    if (g_utf8_validate_len(sample->str, sample->len, NULL))
        return FALSE;
    for (int is_whole = 0; is_whole <= (sample->len == SURVEY_SAMPLE); is_whole++) {
        Histogram histogram;
        histogram_init(&histogram);

        g_auto(Chain) chain = chain_to(&histogram.sink);
        if (hearing->options->records.kind == RECORDS_VARIABLE)
            chain_add(&chain, records_reader_new(hearing->options->records, charset, in_transport,
                                                 FAULT_REPLACE));
        if (is_whole)
            hearing_read(hearing, &chain.sink);
        chain_finish_with(&chain, sample->str, is_whole ? 0 : sample->len, NULL);
        if (!survey_is_ebcdic_text(&histogram, least, in_transport))
            return FALSE;
    }
    return TRUE;
}

/* A multipart or a message whose parts are out of reach. */
static gboolean select_opaque(Hearing *hearing)
{
    const char *type = hearing->part.traits->type;
    g_autoptr(GString) text = g_string_new(NULL);
    Collector collector = collector_for(text, OPAQUE_REACH);

    hearing_read(hearing, &collector.sink);

    const Charset *charset = survey_find_label(text->str, text->len, hearing->options);
    if (!charset)
        return hearing_leave(hearing, "no EBCDIC label");
    if (g_str_has_prefix(type, "multipart/"))
        return hearing_keep(hearing, CAUSE_MALFORMED, NULL,
                            "the multipart mentions %s, but its boundary marks no part",
                            charset->name);
    return hearing_keep(hearing, CAUSE_ENCLOSED, NULL, "%s is mentioned inside %s%s", charset->name,
                        strcmp(type, "message/partial") == 0 ? "a " : "a transfer-encoded ", type);
}

static gboolean is_opaque(const Part *part)
{
    const char *type = part->traits->type;

    return part->entity->kind != ENTITY_LEAF || strcmp(type, "message/partial") == 0 ||
           strcmp(type, "message/rfc822") == 0 || strcmp(type, "message/global") == 0;
}

static gboolean is_enclosed_ebcdic(Hearing *hearing)
{
    const Entity *entity = hearing->part.entity;
    const Charset *charset = NULL;

    if (hearing->part.traits->flaw && entity->parent && entity_is_message(entity))
        whole_recognise(entity->head, hearing->options, &charset, &hearing->error);
    return charset != NULL;
}

/* Without a byte-order mark, RFC 2781 says big-endian, glibc the machine's order, and Windows
 * little-endian; the zeros in Latin text tell. */
static void choose_byte_order(Hearing *hearing)
{
    const GString *sample = hearing_sample(hearing);
    gssize balance = 0;

    if (g_str_has_prefix(sample->str, "\xFF\xFE") || g_str_has_prefix(sample->str, "\xFE\xFF"))
        return;
    for (gsize i = 0; i < sample->len; i++)
        balance += sample->str[i] ? 0 : i % 2 ? -1 : 1;
    g_strlcpy(hearing->recipe->foreign, balance < 0 ? "UTF-16LE" : "UTF-16BE", CHARSET_NAME_SIZE);
}

/* The whole message was translated, so text that was not transfer-encoded is UTF-8 by now. */
static gboolean select_translated(Hearing *hearing, const Charset *labelled)
{
    const Charset *used = hearing->part.job->translated_from;
    const char *label = hearing->part.traits->label;

    hearing->verdict->from = used->name;
    hearing->is_unlabelled =
        !label || (!labelled && !system_label_is_ebcdic(label) && is_usable_label(label));
    if (labelled && labelled != used && !hearing->options->from.charset) {
        hearing->recipe->undo = used;
        hearing->recipe->from = labelled;
    }
    return TRUE;
}

static gboolean keep_unknown(Hearing *hearing, const char *hint)
{
    return hearing_keep(hearing, CAUSE_UNKNOWN_CHARSET, hint, "charset \"%s\" is not known",
                        hearing->part.traits->label);
}

gboolean select_for_decoding(Hearing *hearing)
{
    const Traits *traits = hearing->part.traits;
    const Bs2mimeOptions *options = hearing->options;
    const char *label = traits->label;
    const Charset *labelled =
        label && !is_utf8_label(label) ? options_find_charset(options, label) : NULL;

    if (is_opaque(&hearing->part))
        return select_opaque(hearing);
    if (is_enclosed_ebcdic(hearing))
        return hearing_keep(hearing, CAUSE_ENCLOSED, NULL,
                            "the enclosed message is EBCDIC throughout");
    if (hearing->part.job->translated_from && traits->encoding < GMIME_CONTENT_ENCODING_BASE64)
        return is_text(traits) ? select_translated(hearing, labelled)
                               : hearing_leave(hearing, "translated with the message");
    if (labelled && is_text(traits))
        return read_as(hearing, labelled);

    gboolean claims_ebcdic =
        labelled || (label && !is_utf8_label(label) && system_label_is_ebcdic(label));
    if ((label && !claims_ebcdic && is_usable_label(label)) || is_cryptographic(traits->type))
        return hearing_leave(hearing, "not EBCDIC");

    if (matches_attachments(hearing) ||
        (options->detect && looks_like_ebcdic(hearing, DETECT_LEAST))) {
        hearing->is_unlabelled = !labelled;
        hearing->verdict->becomes_plain = TRUE;
        return read_as(hearing, labelled);
    }
    if (labelled)
        return hearing_keep(hearing, CAUSE_NOT_TEXT, "--attachments with its type or file name",
                            "%s is labelled %s, but is not text", traits->type, labelled->name);
    if (!label || !is_text(traits))
        return hearing_leave(hearing, is_text(traits) ? "no label" : "not text");
    if (!claims_ebcdic && !looks_like_ebcdic(hearing, 1))
        return hearing_leave(hearing, "not EBCDIC");
    return options->from.charset || traits->flaw
               ? read_as(hearing, NULL)
               : keep_unknown(hearing, "--from NAME or --table NAME=FILE");
}

gboolean select_for_encoding(Hearing *hearing)
{
    const Traits *traits = hearing->part.traits;
    const Bs2mimeOptions *options = hearing->options;
    Recipe *recipe = hearing->recipe;
    const char *label = traits->label;

    if (hearing->part.entity->kind != ENTITY_LEAF || !is_text(traits))
        return hearing_leave(hearing, "not text");
    if (!hearing->part.entity->has_body && !traits->flaw)
        return hearing_leave(hearing, "no body");
    if (is_for_programs(traits->type) && !matches_attachments(hearing))
        return hearing_leave(hearing, "programs read it");

    recipe->to = options_or_default(options, options->to);
    if (!label || is_utf8_label(label))
        return TRUE;

    const Charset *labelled = options_find_charset(options, label);
    if (labelled && (labelled == recipe->to || labelled == options->fallback.charset))
        return hearing_leave(hearing, "already in that charset");
    if (labelled)
        return read_as(hearing, labelled);
    if (!foreign_find(label, recipe->foreign))
        return keep_unknown(hearing, NULL);
    if (charset_names_match(label, "utf-16"))
        choose_byte_order(hearing);
    return TRUE;
}

static gboolean read_as_windows_twin(Hearing *hearing, const Charset *labelled)
{
    Histogram histogram;
    guint64 controls = 0;

    histogram_init(&histogram);
    hearing_read(hearing, &histogram.sink);
    for (gsize byte = 0x80; byte < 0xA0; byte++)
        controls += histogram.counts[byte];

    const Charset *twin = controls > 0 ? system_windows_twin(labelled) : NULL;
    if (!twin)
        return TRUE;

    /* Only some twins agree with their ISO set on all else. */
    for (gsize byte = 0xA0; byte < 256; byte++)
        if (histogram.counts[byte] > 0 && labelled->to_unicode[byte] != CHARSET_UNDEFINED &&
            labelled->to_unicode[byte] != twin->to_unicode[byte])
            return hearing_keep(
                hearing, CAUSE_AMBIGUOUS, NULL,
                "the text has characters of %s, in which byte 0x%02zX is not what it is in %s",
                twin->name, byte, hearing->part.traits->label);
    hearing->verdict->from = twin->name;
    g_strlcpy(hearing->recipe->foreign, twin->name, CHARSET_NAME_SIZE);
    return TRUE;
}

gboolean select_true_charset(Hearing *hearing)
{
    const Charset *labelled = system_table(hearing->recipe->foreign);
    if (!labelled)
        return TRUE;

    Trial utf8 = hearing_try_as_utf8(hearing);
    if (utf8.losses > 0)
        return read_as_windows_twin(hearing, labelled);
    if (!(utf8.findings & SCAN_8BIT))
        return TRUE;
    *hearing->recipe->foreign = '\0';
    return hearing_warn(hearing, g_strdup_printf("the text is UTF-8, not %s; read as UTF-8",
                                                 hearing->part.traits->label));
}
