#include "message/decide/bare-file.h"

#include "charset/system.h"
#include "charset/utf8.h"
#include "detect/content/archive.h"
#include "message/decide/host-file.h"
#include "options/check.h"
#include "recode/diagnosis.h"

static Decision note_target(Part *part)
{
    const CharsetChoice *to = &part->options->to;

    part->pipeline.to.charset = to->charset;
    part->pipeline.to_foreign = *to->foreign ? to->foreign : NULL;
    part->pipeline.to_multibyte = to->single_bytes;
    return DECISION_UNDECIDED;
}

/* Unless an option speaks of lines, the tables alone decide, as in iconv. */
static gboolean is_exact(const Bs2mimeOptions *options)
{
    return !options->newline.byte && options->records.kind == RECORDS_NONE &&
           !records_need_reader(options->records);
}

static Decision select_as(Part *part, const Charset *charset, const char *foreign)
{
    const Bs2mimeOptions *options = part->options;

    part->pipeline.from.charset = charset;
    part->pipeline.is_exact = is_exact(options);

    g_auto(GStrv) doubts = charset ? NULL : options_find_doubts(options, BS2MIME_ACTION_TEXT);
    for (char **doubt = doubts; doubt && *doubt; doubt++)
        part_warn(part, "no-effect", "%s", *doubt);
    return part_read_as(part, foreign, "utf-8");
}

static Decision select_given_reading(Part *part)
{
    const Reading *reading = part->plan->job.reading;

    if (!reading)
        return DECISION_UNDECIDED;
    part->pipeline.from = *reading;
    return DECISION_SELECTED;
}

static Decision select_given_charset(Part *part)
{
    const CharsetChoice *from = &part->options->from;

    if (!from->is_set || !part_is_alone(part))
        return DECISION_UNDECIDED;
    if (from->charset)
        return select_as(part, from->charset, NULL);

    const char *wide = detect_wide_charset(part_sample(part));
    if (*from->foreign && !is_exact(part->options) && system_table(from->foreign) &&
        (wide || g_str_has_prefix(part_sample(part)->str, UTF8_BOM))) {
        part_warn(part, "other-charset", "it has the byte-order mark of %s; read so, not as %s",
                  wide ? wide : "UTF-8", from->foreign);
        return select_as(part, NULL, wide);
    }
    if (*from->foreign && strcmp(from->foreign, "UTF-16") != 0)
        return select_as(part, NULL, from->foreign);
    if (*from->foreign && !wide)
        return part_keep(part, CAUSE_INVALID_TEXT, NULL,
                         "the input has no byte-order mark, which UTF-16 needs");
    return select_as(part, NULL, wide);
}

static gboolean is_unicode(Part *part)
{
    return detect_wide_charset(part_sample(part)) || detect_is_utf8(part_sample(part));
}

static Decision keep_archive(Part *part)
{
    const Archive *archive = archive_identify(part_sample(part)->str, part_sample(part)->len);

    if (!archive || is_unicode(part))
        return DECISION_UNDECIDED;
    return archive->is_ebcdic || part_is_alone(part)
               ? part_keep(part, CAUSE_ENCLOSED,
                           hint_or(hint_untried(archive->format && !part->options->unpack ? "unpack"
                                                                                          : NULL,
                                                "true"),
                                   hint_to_run(archive->command)),
                           "it is %s", archive->name)
               : DECISION_LEFT;
}

/* Whoever names one file that is no other text says that it is EBCDIC. */
static Decision select_host_file(Part *part)
{
    const Charset *usual = options_or_default(part->options, part->options->from);
    gboolean is_announced = part_is_alone(part) && !is_unicode(part) &&
                            detect_content_kind(part_sample(part), usual, FALSE) == CONTENT_EBCDIC;
    HostContent kind = host_file_recognise(part, is_announced)->content;

    if (kind == HOST_NOTHING || (kind == HOST_DATA && is_unicode(part)))
        return part_is_alone(part) ? DECISION_UNDECIDED : DECISION_LEFT;
    part->is_unlabelled = TRUE;
    part->pipeline.from.charset = usual;
    return DECISION_SELECTED;
}

static Decision select_unicode(Part *part)
{
    const char *wide = detect_wide_charset(part_sample(part));

    if (!is_unicode(part))
        return detect_is_binary(part_sample(part))
                   ? part_keep(part, CAUSE_NOT_TEXT, NULL,
                               "it is not text in EBCDIC, UTF-8 or an 8-bit charset")
                   : part_keep(part, CAUSE_INVALID_TEXT, hint_for_8bit_text(),
                               "it is 8-bit text, but neither EBCDIC nor UTF-8");
    if (!part->pipeline.to.charset && !part->pipeline.to_foreign)
        part_warn(part, "not-ebcdic", "the input is not EBCDIC, but %s",
                  wide ? wide : "ASCII or UTF-8");
    return select_as(part, NULL, wide);
}

const PartRule bare_file_rules[] = {note_target,  select_given_reading, select_given_charset,
                                    keep_archive, select_host_file,     select_unicode,
                                    NULL};
