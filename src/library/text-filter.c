/* The text's start is decided on twice, by the rules for any file. The first time gives the
 * pipeline, which then runs as the pieces come. The second time, at the end, reviews what that has
 * met. */
#include "library/text-filter.h"

#include "charset/utf8.h"
#include "detect/content/content.h"
#include "io/error.h"
#include "library/text.h"
#include "message/conversion.h"

#define START_SIZE (FACTS_HEAD + 1) /* no rule for a file whose charset is told looks further */

#define SHORT_START (2 * DETECT_SAMPLE + 1) /* and only those for prefixes decide on more */

typedef enum {
    STAGE_FRESH,
    STAGE_ON_TRIAL, /* it runs, but all that it has given is blank, and may yet turn out to start
                       markup */
    STAGE_WAITING,  /* for the whole start */
    STAGE_RUNNING
} Stage;

typedef struct {
    GMimeFilter parent;
    Bs2mimeOptions *options;
    Bs2mimeReading *reading;
    Sink sink;
    Runner runner;
    gsize written; /* to the parent's buffer, and not yet handed out */

    Stage stage;
    GString *start;
    BodyFlow *flow; /* NULL unless it runs; then, if the text is refused as a whole */
    gboolean is_exact;

    GError *error;     /* the first, in all texts since the last reset */
    gboolean is_reset; /* and there has been no input since */
} Bs2mimeTextFilter;

typedef GMimeFilterClass Bs2mimeTextFilterClass;

G_DEFINE_TYPE(Bs2mimeTextFilter, text_filter, GMIME_TYPE_FILTER)

#define SELF_OF(member)                                                                            \
    ((Bs2mimeTextFilter *)(void *)((char *)(member)-offsetof(Bs2mimeTextFilter, member)))

static gboolean collect(Sink *sink, const guint8 *data, gsize size, GError **error G_GNUC_UNUSED)
{
    Bs2mimeTextFilter *self = SELF_OF(sink);

    if (self->written + size > self->parent.outsize)
        g_mime_filter_set_size(&self->parent, MAX(self->written + size, 2 * self->written), TRUE);
    memcpy(self->parent.outbuf + self->written, data, size);
    self->written += size;
    return TRUE;
}

/* The first time, it only takes the pipeline, and ends the decision. */
static gboolean run(Runner *runner, BodyPipeline *pipeline, GError **error)
{
    Bs2mimeTextFilter *self = SELF_OF(runner);

    if (self->flow) {
        pipeline->dry_run = body_flow_ask(self->flow);
        return TRUE;
    }
    self->flow = body_flow_new(pipeline, &self->sink);
    self->is_exact = pipeline->is_exact;
    return fail(error, BS2MIME_ERROR_STOPPED, "the filter has its pipeline");
}

/* `is_all` says that the start is all of the text. */
static gboolean decide(Bs2mimeTextFilter *self, gboolean is_all, gboolean reports, GError **error)
{
    g_auto(Watch) before G_GNUC_UNUSED = interrupt_watch((Watch){0});
    g_autoptr(Source) start = source_new_memory(self->start->str, self->start->len);
    g_autoptr(Bs2mimeReport) report = report_new(NULL, self->options);
    Job job = {self->options,
               BS2MIME_ACTION_TEXT,
               report,
               .runner = &self->runner,
               .reading = self->reading ? &self->reading->how : NULL,
               .is_sample = !is_all};
    g_auto(Conversion) conversion = {0};

    return conversion_plan(&conversion, &job, source_span(start), error) &&
           (!reports || text_report(&job, error));
}

static void feed(const Bs2mimeTextFilter *self, const char *data, gsize size)
{
    Sink *sink = self->flow ? body_flow_sink(self->flow) : NULL;

    if (sink && !sink->has_enough)
        sink_write(sink, data, size, NULL);
}

static void begin(Bs2mimeTextFilter *self, Stage stage, gboolean is_all)
{
    g_clear_pointer(&self->flow, body_flow_free);
    self->written = 0;
    self->stage = stage;
    decide(self, is_all, FALSE, NULL);
    feed(self, self->start->str, self->start->len);
}

/* A layout's name does not say whether there are blocks, or whether a length counts itself. */
static gboolean has_open_prefixes(const Bs2mimeTextFilter *self)
{
    return !self->reading && self->options->from.charset &&
           self->options->records.kind >= RECORDS_VARIABLE;
}

/* Whether only the question of markup hangs on the start. Programs that take an empty read for the
 * end are common, so the usual text is not held back. */
static gboolean may_begin_early(const Bs2mimeTextFilter *self)
{
    const Bs2mimeOptions *options = self->options;

    return !options->to.charset && !*options->to.foreign && options->from.charset &&
           !has_open_prefixes(self);
}

static void judge_trial(Bs2mimeTextFilter *self)
{
    const char *text = self->parent.outbuf;
    gsize at = 0;

    while (at < self->written && g_ascii_isspace(text[at]))
        at++;
    if (self->is_exact || at < self->written)
        self->stage = self->is_exact || (text[at] != '<' && text[at] != *UTF8_BOM) ? STAGE_RUNNING
                                                                                   : STAGE_WAITING;
}

static void take(Bs2mimeTextFilter *self, const char *data, gsize size)
{
    gsize early = MIN(size, START_SIZE - self->start->len);

    if (self->is_reset)
        g_clear_error(&self->error);
    self->is_reset = FALSE;
    g_string_append_len(self->start, data, (gssize)early);

    gboolean is_enough = self->start->len >= (has_open_prefixes(self) ? START_SIZE : SHORT_START);
    if (self->stage == STAGE_RUNNING || (self->stage == STAGE_ON_TRIAL && !is_enough)) {
        feed(self, data, size);
    } else if (is_enough) {
        begin(self, STAGE_RUNNING, FALSE);
        feed(self, data + early, size - early);
    } else if (self->stage == STAGE_FRESH && may_begin_early(self)) {
        begin(self, STAGE_ON_TRIAL, FALSE);
    } else {
        self->stage = STAGE_WAITING;
    }
    if (self->stage == STAGE_ON_TRIAL)
        judge_trial(self);
}

/* For the run so far; the first fault that it has met is the error. */
static gboolean check_flow(const BodyFlow *flow, GError **error)
{
    DryRun run = flow ? body_flow_ask(flow) : (DryRun){0};
    g_autofree char *problem = run.losses > 0 ? fault_describe(&run.fault) : NULL;

    g_free(run.remarks);
    return !problem || fail(error, BS2MIME_ERROR_DATA, "%s", problem);
}

static void forget_text(Bs2mimeTextFilter *self)
{
    g_clear_pointer(&self->flow, body_flow_free);
    g_string_truncate(self->start, 0);
    self->stage = STAGE_FRESH;
}

static void finish(Bs2mimeTextFilter *self)
{
    gboolean is_all = self->start->len < START_SIZE;
    GError **error = self->error ? NULL : &self->error;

    if (self->stage != STAGE_RUNNING)
        begin(self, STAGE_RUNNING, is_all);
    if (self->flow)
        body_flow_finish(self->flow, NULL);
    if (decide(self, is_all, TRUE, error))
        check_flow(self->flow, error);
    forget_text(self);
}

static void hand_out(Bs2mimeTextFilter *self, char **out, size_t *size, size_t *prespace)
{
    gboolean holds_back = self->stage == STAGE_ON_TRIAL || self->stage == STAGE_WAITING;

    *out = self->parent.outbuf;
    *prespace = self->parent.outpre;
    *size = holds_back ? 0 : self->written;
    self->written -= *size;
}

static void filter_piece(GMimeFilter *filter, char *in, size_t size, size_t prespace G_GNUC_UNUSED,
                         char **out, size_t *out_size, size_t *out_prespace)
{
    if (size > 0)
        take((Bs2mimeTextFilter *)filter, in, size);
    hand_out((Bs2mimeTextFilter *)filter, out, out_size, out_prespace);
}

static void complete(GMimeFilter *filter, char *in, size_t size, size_t prespace G_GNUC_UNUSED,
                     char **out, size_t *out_size, size_t *out_prespace)
{
    Bs2mimeTextFilter *self = (Bs2mimeTextFilter *)filter;

    if (size > 0)
        take(self, in, size);
    if (self->stage != STAGE_FRESH)
        finish(self);
    hand_out(self, out, out_size, out_prespace);
}

gboolean text_filter_check(GMimeFilter *filter, GError **error)
{
    const Bs2mimeTextFilter *self = (Bs2mimeTextFilter *)filter;

    if (self->error) {
        g_propagate_error(error, g_error_copy(self->error));
        return FALSE;
    }
    return check_flow(self->flow, error) &&
           (self->stage == STAGE_FRESH ||
            (self->stage == STAGE_RUNNING && self->flow && !body_flow_holds_back(self->flow)) ||
            fail(error, BS2MIME_ERROR_DATA,
                 "the filter still holds input back, since the text has not ended (read until "
                 "g_mime_stream_eos(), or flush after writing)"));
}

static void reset(GMimeFilter *filter)
{
    Bs2mimeTextFilter *self = (Bs2mimeTextFilter *)filter;

    if (!self->error)
        text_filter_check(filter, &self->error);
    forget_text(self);
    self->written = 0;
    self->is_reset = TRUE;
}

static GMimeFilter *copy(GMimeFilter *filter)
{
    const Bs2mimeTextFilter *self = (Bs2mimeTextFilter *)filter;

    return text_filter_new(self->options, self->reading);
}

static void finalize(GObject *object)
{
    Bs2mimeTextFilter *self = (Bs2mimeTextFilter *)object;

    forget_text(self);
    g_string_free(self->start, TRUE);
    g_clear_error(&self->error);
    bs2mime_reading_unref(self->reading);
    bs2mime_options_free(self->options);
    G_OBJECT_CLASS(text_filter_parent_class)->finalize(object);
}

static void text_filter_class_init(Bs2mimeTextFilterClass *class)
{
    G_OBJECT_CLASS(class)->finalize = finalize;
    class->filter = filter_piece;
    class->complete = complete;
    class->reset = reset;
    class->copy = copy;
}

static void text_filter_init(Bs2mimeTextFilter *self)
{
    self->sink.write = collect;
    self->runner.run = run;
    self->start = g_string_new(NULL);
    g_mime_filter_set_size(&self->parent, 1, FALSE);
}

GMimeFilter *text_filter_new(const Bs2mimeOptions *options, const Bs2mimeReading *reading)
{
    Bs2mimeTextFilter *self = g_object_new(text_filter_get_type(), NULL);

    self->options = bs2mime_options_copy(options);
    self->reading = reading ? bs2mime_reading_ref(reading) : NULL;
    return &self->parent;
}
