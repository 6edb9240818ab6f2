#include "message/verdict.h"

#include "filters/scan.h"
#include "filters/transport.h"
#include "message/advice.h"
#include "message/hearing.h"

static gboolean lacks_line_end(const Charset *charset, Newline newline)
{
    return charset && !newline.byte && charset_encode(charset, '\n') < 0;
}

/* What speaks against converting the part, before its content is looked at. */
static gboolean check_circumstances(Hearing *hearing)
{
    const Part *part = &hearing->part;
    const Recipe *recipe = hearing->recipe;
    gint64 second = part->job->second_message;
    gboolean has_records = recipe->records.kind != RECORDS_NONE;

    if (part->shield)
        return hearing_keep(hearing, part->shield->cause, part->shield->hint, "%s",
                            part->shield->reason);
    if (part->traits->flaw)
        return hearing_keep(hearing, CAUSE_MALFORMED, NULL, "%s", part->traits->flaw);
    if (part->traits->encoding == GMIME_CONTENT_ENCODING_DEFAULT)
        return hearing_keep(hearing, CAUSE_UNKNOWN_ENCODING, NULL,
                            "transfer encoding \"%s\" is not known", part->traits->encoding_name);
    if (second > 0 && second < part->entity->body.end)
        return hearing_keep(hearing, CAUSE_AMBIGUOUS, NULL,
                            "the text may belong to another message");
    if (((has_records || travels_as_lines(recipe->encoding)) &&
         lacks_line_end(recipe->from, recipe->newline)) ||
        (has_records && lacks_line_end(recipe->to, (Newline){0})))
        return hearing_keep(hearing, CAUSE_AMBIGUOUS, recipe->to ? NULL : "--newline=15",
                            "the table has no line end");
    return TRUE;
}

/* A few accented letters in EBCDIC are a word in ASCII too, so our own output gets the benefit of
 * the doubt. */
static gboolean is_our_output(const Hearing *hearing, const GString *sample)
{
    const Header *header = hearing->part.header;
    g_autofree char *ending = g_strdup_printf(" to %s by bs2mime", hearing->recipe->from->name);

    for (const Field *field = NULL; (field = header_find(header, TRACE_FIELD, field));)
        if (g_strstr_len(field->text, (gssize)field->size, ending))
            return !memchr(sample->str, ' ', sample->len);
    return FALSE;
}

static gboolean relabel(Hearing *hearing)
{
    Recipe *recipe = hearing->recipe;
    Trial trial = hearing_try_as_utf8(hearing);
    g_autofree char *problem = trial.losses ? fault_describe(&trial.fault) : NULL;

    if (problem)
        return hearing_keep(hearing, CAUSE_AMBIGUOUS, NULL,
                            "the text starts as ASCII, not as %s, but %s", recipe->from->name,
                            problem);
    hearing->verdict->fate = hearing->error ? FATE_NONE : FATE_RELABEL;
    hearing_warn(hearing, g_strdup_printf(PROBLEM_STALE_LABEL, recipe->from->name));
    return FALSE;
}

/* Whether the content is what the label says. */
static gboolean check_looks(Hearing *hearing)
{
    Recipe *recipe = hearing->recipe;
    const GString *sample = hearing_sample(hearing);
    Look look = survey_look(sample, recipe->from, travels_as_lines(recipe->encoding));

    if (look == LOOK_EBCDIC || is_our_output(hearing, sample))
        return TRUE;
    if (hearing->is_unlabelled)
        return hearing_leave(hearing, "not EBCDIC");
    if (look == LOOK_OTHER)
        return hearing_keep(hearing, CAUSE_AMBIGUOUS, NULL, PROBLEM_OTHER_TEXT, recipe->from->name);
    if (!recipe->to)
        return relabel(hearing);
    recipe->from = NULL;
    return TRUE;
}

/* A footer becomes the last lines of the text. */
static gboolean check_footer(Hearing *hearing)
{
    Recipe *recipe = hearing->recipe;
    const char *encoding = hearing->part.traits->encoding_name;

    if (!hearing_open(hearing) || recipe->footer_start == 0)
        return !hearing->error;

    Span body = hearing->part.entity->body;
    g_autoptr(GString) text = g_string_new(NULL);
    Collector collector = collector_for(text, G_MAXSIZE);
    g_auto(Chain) chain = chain_to(&collector.sink);

    if (recipe->unquotes)
        chain_add(&chain, unquote_filter_new());
    chain_add(&chain, recode_filter_new(&(Recoding){.policy = recipe->policy, .folds_crlf = TRUE}));
    body.start += recipe->footer_start;
    if (!chain_run(&chain, body, &hearing->error))
        return FALSE;
    if (recipe->markup == MARKUP_XML || strlen(text->str) < text->len)
        return hearing_keep(hearing, CAUSE_DAMAGED_ENCODING, NULL,
                            "a footer follows the %s, and cannot be added to the text", encoding);
    if (chain_first_fault(&chain) && recipe->policy == FAULT_STOP)
        return hearing_keep(hearing, CAUSE_DAMAGED_ENCODING, "--on-error=replace",
                            "a footer follows the %s, and is not ASCII or UTF-8", encoding);

    recipe->footer = recipe->markup == MARKUP_HTML
                         ? g_markup_printf_escaped("<pre>%s</pre>\n", text->str)
                         : g_strdup(text->str);
    return hearing_warn(hearing,
                        g_strdup_printf("a footer follows the %s; added to the text%s", encoding,
                                        chain_first_fault(&chain) ? ", inexactly" : ""));
}

static gboolean check_line_ends(Hearing *hearing)
{
    const Recipe *recipe = hearing->recipe;
    const GString *sample = hearing_sample(hearing);

    if (!recipe->from || recipe->newline.byte || recipe->records.kind != RECORDS_NONE ||
        recipe->from->to_unicode[EBCDIC_NL] != '\n' ||
        recipe->from->to_unicode[EBCDIC_LF] == '\n' || memchr(sample->str, EBCDIC_NL, sample->len))
        return TRUE;

    Histogram histogram;
    histogram_init(&histogram);
    hearing_read(hearing, &histogram.sink);
    if (histogram.counts[EBCDIC_NL] > 0 || histogram.counts[EBCDIC_LF] == 0)
        return TRUE;
    if (recipe->policy == FAULT_STOP)
        return hearing_keep(hearing, CAUSE_AMBIGUOUS, "--newline=25", PROBLEM_LINE_ENDS);
    return hearing_warn(hearing, g_strdup(PROBLEM_LINE_ENDS " (try --newline=25)"));
}

/* Tries the recipe and, if that loses anything, the fallback. The one that loses less stays. */
static gboolean try_charsets(Hearing *hearing)
{
    Recipe *recipe = hearing->recipe, other = *recipe;
    const Charset *fallback = hearing->options->fallback.charset;

    if (!hearing_try(hearing, recipe))
        return FALSE;
    if (recipe->trial.losses == 0 || !fallback || (!recipe->from && !recipe->to) ||
        lacks_line_end(fallback, recipe->newline))
        return TRUE;

    *(recipe->to ? &other.to : &other.from) = fallback;
    other.is_fallback = TRUE;
    gboolean is_read = hearing_try(hearing, &other);

    /* Where both stop at a fault, the later is the one to tell of. */
    if (is_read &&
        (other.trial.losses < recipe->trial.losses ||
         (recipe->policy == FAULT_STOP && other.trial.fault.offset > recipe->trial.fault.offset))) {
        trial_clear(&recipe->trial);
        *recipe = other;
    } else {
        trial_clear(&other.trial);
    }
    return is_read;
}

static gboolean check_trial(Hearing *hearing)
{
    const Recipe *recipe = hearing->recipe;
    const Trial *trial = &recipe->trial;

    if (hearing->is_unlabelled && !recipe->from && recipe->markup == MARKUP_NONE &&
        !(trial->findings & (SCAN_8BIT | SCAN_UNSAFE)))
        return hearing_leave(hearing, "translated with the message");
    if (trial->findings & SCAN_OPENPGP)
        return hearing_keep(hearing, CAUSE_SIGNED, NULL,
                            "the text is signed or encrypted with inline OpenPGP");
    if (trial->repairs > 0)
        hearing_warn(hearing,
                     g_strdup_printf("a mail server damaged the unencoded EBCDIC; repaired in "
                                     "%" G_GUINT64_FORMAT " place%s (have the host send base64)",
                                     trial->repairs, trial->repairs == 1 ? "" : "s"));
    if (trial->losses == 0 && recipe->from && (trial->findings & SCAN_U0080))
        return hearing_warn(
            hearing, g_strdup_printf("the text has ASCII spaces, so some of it may not be %s",
                                     recipe->from->name));
    if (trial->losses == 0)
        return TRUE;

    g_autofree char *problem = fault_describe(&trial->fault);
    g_autofree char *hint = fault_hint(&trial->fault, hearing->options, TRUE);
    if (recipe->policy == FAULT_STOP)
        return hearing_keep(hearing, fault_cause(&trial->fault), hint, "%s", problem);
    return hearing_warn(hearing, describe_losses(&trial->fault, trial->losses));
}

static GMimeContentEncoding choose_encoding(const Hearing *hearing)
{
    const Job *job = hearing->part.job;
    GMimeContentEncoding wanted = hearing->options->transfer_encoding;
    unsigned findings = hearing->recipe->trial.findings, unsafe = SCAN_UNSAFE;

    if (wanted >= GMIME_CONTENT_ENCODING_BASE64)
        return wanted;
    if (hearing->recipe->to)
        return GMIME_CONTENT_ENCODING_BASE64;

    if (wanted != GMIME_CONTENT_ENCODING_8BIT)
        unsafe |= SCAN_8BIT;
    if (job->in_mbox)
        unsafe |= SCAN_QUOTED_FROM;
    /* Where a message must end with a line end, only a soft break can say that the text does not.
     */
    if ((job->in_mbox || hearing->options->final_newline) && hearing->part.entity->reaches_end)
        unsafe |= SCAN_OPEN_LINE;
    if (findings & unsafe)
        return GMIME_CONTENT_ENCODING_QUOTEDPRINTABLE;
    return wanted == GMIME_CONTENT_ENCODING_8BIT ? wanted : GMIME_CONTENT_ENCODING_7BIT;
}

static Markup markup_of(const char *type)
{
    if (strcmp(type, "text/html") == 0)
        return MARKUP_HTML;
    return strcmp(type, "text/xml") == 0 || g_str_has_suffix(type, "+xml") ? MARKUP_XML
                                                                           : MARKUP_NONE;
}

static const char *name_of_source(const Hearing *hearing)
{
    const Recipe *recipe = hearing->verdict->recipe;
    const char *label = hearing->part.traits->label;

    if (recipe->from)
        return recipe->from->name;
    if (hearing->verdict->from)
        return hearing->verdict->from;
    if (*recipe->foreign)
        return label;
    return (recipe->trial.findings & SCAN_8BIT) || (label && charset_names_match(label, "utf-8"))
               ? "utf-8"
               : "us-ascii";
}

static void hear(Hearing *hearing)
{
    const Part *part = &hearing->part;
    Recipe *recipe = hearing->recipe;
    Verdict *verdict = hearing->verdict;

    if (!(part->job->action == BS2MIME_ACTION_ENCODE ? select_for_encoding(hearing)
                                                     : select_for_decoding(hearing)) ||
        !check_circumstances(hearing))
        return;

    recipe->boundaries = entity_boundaries(part->entity);
    recipe->markup = verdict->becomes_plain ? MARKUP_NONE : markup_of(part->traits->type);
    if (recipe->from && !recipe->undo && !(check_looks(hearing) && check_line_ends(hearing)))
        return;
    if ((*recipe->foreign && !select_true_charset(hearing)) || !check_footer(hearing) ||
        !try_charsets(hearing) || !check_trial(hearing))
        return;

    recipe->new_encoding = choose_encoding(hearing);
    part->job->room -= recipe->trial.product ? recipe->trial.product->len : 0;
    verdict->fate = FATE_CONVERT;
    verdict->recipe = g_memdup2(recipe, sizeof *recipe);
    verdict->from = name_of_source(hearing);
    *recipe = (Recipe){0};
}

gboolean verdict_reach(Verdict *verdict, const Part *part, GError **error)
{
    const Bs2mimeOptions *options = part->job->options;
    const Entity *entity = part->entity;
    Recipe recipe = {
        .unquotes = options->format == FORMAT_MBOXRD && part->job->in_mbox,
        .encoding = entity->content ? entity->content_encoding : part->traits->encoding,
        .newline = options->newline,
        .records = options->records,
        .policy = options_policy(options),
        .crlf = entity->crlf,
        .closes_line = entity->reaches_end,
    };
    Hearing hearing = {*part, options, verdict, &recipe, NULL, FALSE, NULL, FALSE};

    *verdict = (Verdict){0};
    hear(&hearing);

    trial_clear(&recipe.trial);
    g_free(recipe.boundaries);
    g_free(recipe.footer);
    if (hearing.sample)
        g_string_free(hearing.sample, TRUE);
    if (hearing.error)
        g_propagate_error(error, hearing.error);
    return !hearing.error;
}

void verdict_clear(Verdict *verdict)
{
    g_free(verdict->reason);
    g_free(verdict->hint);
    g_clear_pointer(&verdict->recipe, recipe_free);
}
