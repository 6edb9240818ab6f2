/* The message keeps all that it has gained since it was converted. Each field that came from the
 * original is put back where it now stands, ours go, and the body is the original's. */
#include "message/undo/restore.h"

#include "filters/transport.h"
#include "message/envelope.h"
#include "message/undo/marker.h"
#include "message/undo/original.h"
#include "mime/content-fields.h"
#include "report/advice.h"

#define OUR_FIELDS_MAX 65536 /* bytes by which a conversion may take a header past its limit */
#define ENDS_ADDED_MAX 2     /* by an agent that delivers to an mbox */

typedef struct {
    Span before, rest; /* what precedes the header, and all from the blank line on */
    Header header;
    gboolean has_from_line;
} Message;

static void message_clear(Message *message)
{
    header_clear(&message->header);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Message, message_clear)

/* Leaves the header without fields if it has more than `most` bytes. */
static gboolean read_message(Message *message, Span span, gint64 head, guint64 most, GError **error)
{
    g_auto(Window) window = window_on(span);
    Envelope envelope;
    gint64 end = head;

    while (end < span.end && !window_line_end_at(&window, end))
        end = window_next_line(&window, end);
    if (!window_check(&window, error) || !envelope_find(&envelope, span, TRUE, error))
        return FALSE;
    *message = (Message){{span.source, span.start, head},
                         {span.source, end, span.end},
                         .has_from_line = envelope.has_from_line && head > span.start};

    /* As the parser has it, and so as our fields were written. */
    gboolean crlf = end < span.end
                        ? window_line_end_at(&window, end) == 2
                        : window_line_end_before(&window, end) == 2 ||
                              window_line_end_before(&window, window_next_line(&window, head)) == 2;
    return (guint64)(end - head) > most ||
           entity_read_header(&(Entity){.head = {span.source, head, end}, .crlf = crlf},
                              &message->header, error);
}

typedef struct {
    const Job *job;
    Marker marker;
    Message now, old;
    const Field *
        *sources;     /* for each field of `now`: itself, the original's, or NULL if it is ours */
    gint64 more_ends; /* at its end, than the result had */
} Restoration;

static gboolean have_one_name(const Field *a, const Field *b)
{
    return a->name_length == b->name_length &&
           g_ascii_strncasecmp(a->text, b->text, a->name_length) == 0;
}

/* Goes backwards from the marker, since most fields are added at the top. Returns whether all are
 * there. */
static gboolean match_fields(Restoration *self, guint at)
{
    const Header *now = &self->now.header, *old = &self->old.header;

    self->sources[at] = NULL;
    for (guint64 added = self->marker.added; added > 0;) {
        if (at-- == 0)
            return FALSE;
        if (self->marker.head == MARKER_WHOLE || !field_is_volatile(header_at(now, at)))
            self->sources[at] = NULL, added--;
    }
    for (guint i = old->fields ? old->fields->len : 0; i-- > 0;) {
        if (field_is_volatile(header_at(old, i)))
            continue;
        do {
            if (at-- == 0)
                return FALSE;
        } while (!have_one_name(header_at(now, at), header_at(old, i)));
        self->sources[at] = header_at(old, i);
    }
    return TRUE;
}

/* Fails, without an error, unless the message is what was made of the original. */
static gboolean check_seal(Restoration *self, const Field *marker, GError **error)
{
    const Header *now = &self->now.header;
    g_autoptr(Seal) seal = seal_new();
    Marker found = self->marker;

    if (!match_fields(self, (guint)(marker - header_at(now, 0))) ||
        (found.head == MARKER_WHOLE && !span_copy(self->now.before, seal_sink(seal), error)))
        return FALSE;
    for (guint i = 0; i < now->fields->len; i++)
        if (self->sources[i] != header_at(now, i) && header_at(now, i) != marker)
            seal_add_field(seal, header_at(now, i));
    if (!span_copy(self->now.rest, seal_sink(seal), error))
        return FALSE;
    self->more_ends = (gint64)seal_finish(seal) - (gint64)found.ends;
    seal_sign(seal, &found);
    return strcmp(found.result, self->marker.result) == 0 && self->more_ends >= -1 &&
           self->more_ends <= ENDS_ADDED_MAX;
}

static gboolean has_other_line_ends(const Restoration *self)
{
    return self->old.header.fields &&
           strcmp(self->now.header.newline, self->old.header.newline) != 0;
}

static void add_line_ends(Chain *chain, const Restoration *self)
{
    if (has_other_line_ends(self))
        chain_add(chain, transport_filter_new(NULL));
    if (has_other_line_ends(self) && *self->now.header.newline == '\r')
        chain_add(chain, crlf_filter_new());
}

static gboolean has_entered_mbox(const Restoration *self)
{
    return self->old.header.fields && self->now.has_from_line && !self->old.has_from_line;
}

/* The original's, with what delivery has done to the result's. */
static gboolean write_rest(const Restoration *self, Source *out, GError **error)
{
    g_auto(Window) window = window_on(self->old.rest);
    g_auto(Chain) chain = chain_to(source_sink(out));
    Span rest = self->old.rest;
    gint64 ends = self->more_ends, last = window_line_end_before(&window, rest.end);

    if (ends < 0)
        rest.end -= last;

    /* The next "From " line must start a line. */
    if (last == 0 && self->old.header.fields && (self->job->is_followed || has_entered_mbox(self)))
        ends = MAX(ends, 0) + 1;
    add_line_ends(&chain, self);
    if (has_entered_mbox(self))
        chain_add(&chain,
                  quoting_filter_new(self->job->options->format == FORMAT_MBOXRD ? QUOTE_ALL
                                                                                 : QUOTE_BARE));
    if (!window_check(&window, error) || !chain_run(&chain, rest, error))
        return FALSE;
    for (const char *end = self->now.header.newline; ends > 0; ends--)
        if (!sink_write(source_sink(out), end, strlen(end), error))
            return FALSE;
    return TRUE;
}

static gboolean count_body(const Restoration *self, Span rest, Tally *body, GError **error)
{
    g_auto(Window) window = window_on(rest);
    gint64 last = window_line_end_before(&window, rest.end);

    rest.start += window_line_end_at(&window, rest.start);
    if (self->now.has_from_line && span_size(rest) >= last &&
        window_line_end_before(&window, rest.end - last))
        rest.end -= last;
    return window_check(&window, error) && span_copy(rest, &body->sink, error);
}

/* A count is the original's own if it had one and the body is as it was. Else it is made anew. */
static gboolean restore_counts(Restoration *self, Span rest, const char *name, GError **error)
{
    Header *now = &self->now.header;
    gboolean is_as_it_was = !has_other_line_ends(self) && !has_entered_mbox(self);
    const Field *old = NULL;

    for (Field *field = NULL; (field = header_find(now, name, field));) {
        const Field **source = &self->sources[field - header_at(now, 0)];
        Tally body = tally_for(NULL, FALSE);

        old = is_as_it_was ? header_find(&self->old.header, name, old) : NULL;
        is_as_it_was = old != NULL;
        if (*source != field || (old && (*source = old)))
            continue;
        if (!count_body(self, rest, &body, error))
            return FALSE;

        g_autofree char *value =
            g_strdup_printf(" %" G_GUINT64_FORMAT,
                            *name == 'L' ? body.line_ends + (body.last != '\n') : body.bytes);
        header_replace(now, field, value, strlen(value));
    }
    return TRUE;
}

static gboolean write_start(const Restoration *self, gboolean has_rest, GString *start,
                            GError **error)
{
    const Header *now = &self->now.header;
    Collector collector = collector_for(start, G_MAXSIZE);
    gboolean is_open = FALSE;

    if (!span_copy(self->now.before, &collector.sink, error))
        return FALSE;
    for (guint i = 0; i < now->fields->len; i++) {
        const Field *field = self->sources[i];
        g_auto(Chain) chain = chain_to(&collector.sink);

        if (!field)
            continue;
        if (field != header_at(now, i))
            add_line_ends(&chain, self);
        g_string_append(start, is_open ? now->newline : "");
        chain_finish_with(&chain, field->text, field->size, NULL);
        is_open = field->text[field->size - 1] != '\n';
    }
    g_string_append(start, is_open && has_rest ? now->newline : "");
    return TRUE;
}

static gboolean has_later_fields(const Restoration *self)
{
    for (guint i = 0; i < self->now.header.fields->len; i++)
        if (self->sources[i])
            return TRUE;
    return FALSE;
}

static gboolean put_back(Restoration *self, const Field *marker, const StoredOriginal *original,
                         Conversion *conversion, GError **error)
{
    Span stored = source_span(original->source);
    gboolean is_whole = self->marker.head == MARKER_WHOLE;
    g_autoptr(GError) problem = NULL;

    self->old.rest = stored;
    if (!is_whole &&
        !read_message(&self->old, stored, MIN(self->marker.head, stored.end), G_MAXUINT64, error))
        return FALSE;
    if (!check_seal(self, marker, &problem)) {
        if (problem) {
            g_propagate_error(error, g_steal_pointer(&problem));
            return FALSE;
        }
        report_unrestored(self->job, CAUSE_ALTERED,
                          "it is not what was made of the original that it names, so it was edited "
                          "since, or its " MARKER_FIELD " is not its own");
        return TRUE;
    }
    if (is_whole && has_later_fields(self)) {
        report_unrestored(
            self->job, CAUSE_AMBIGUOUS,
            "its original %s is all EBCDIC, and cannot take the fields that were added since",
            original->path);
        return TRUE;
    }

    Source *rest = conversion->new_rest = source_new_small_spool();
    conversion->new_start = g_string_new(NULL);
    self->job->report->is_changed = TRUE;
    return write_rest(self, rest, error) &&
           (is_whole ||
            (restore_counts(self, source_span(rest), "Content-Length", error) &&
             restore_counts(self, source_span(rest), "Lines", error) &&
             write_start(self, source_span(rest).end > 0, conversion->new_start, error)));
}

static gboolean restore_message(Conversion *conversion, const Job *job, Message now,
                                const Field *marker, GError **error)
{
    g_auto(StoredOriginal) original = STORED_ORIGINAL_INIT;
    g_autofree const Field **sources = g_new(const Field *, now.header.fields->len);
    Restoration self = {job, .now = now, .sources = sources};

    for (guint i = 0; i < now.header.fields->len; i++)
        sources[i] = header_at(&now.header, i);
    if (!marker_parse(&self.marker, marker)) {
        report_unrestored(job, CAUSE_ALTERED,
                          "its " MARKER_FIELD " is malformed, or is from a later release");
        return TRUE;
    }

    g_autofree char *name = marker_backup_name(&self.marker);
    gboolean is_done = stored_original_open(&original, job, name, self.marker.original, error) &&
                       (!original.source || put_back(&self, marker, &original, conversion, error));

    message_clear(&self.old);
    return is_done;
}

static gboolean restore_file(Conversion *conversion, const Job *job, GError **error)
{
    g_auto(StoredOriginal) original = STORED_ORIGINAL_INIT;

    if (job->mbox != MBOX_NONE)
        return TRUE;
    if (!stored_original_find(&original, job, conversion->input, error))
        return FALSE;
    if (!original.source)
        return TRUE;
    conversion->new_start = g_string_new(NULL);
    conversion->new_rest = source_new_small_spool();
    job->report->is_changed = job->report->is_host_file = TRUE;
    return span_copy(source_span(original.source), source_sink(conversion->new_rest), error);
}

static gboolean restore_other(Conversion *conversion, const Job *job, GError **error)
{
    Job inner = *job;
    Span inside;
    Unwrapping result = emlx_wrapper.unwrap(&inner, conversion->input, &inside, error);

    if (result == UNWRAP_DONE) {
        conversion->wrapper = &emlx_wrapper;
        return restore_plan(conversion->inner = g_new0(Conversion, 1), &inner, inside, error);
    }
    if (result != UNWRAP_OTHER)
        return result == UNWRAP_KEPT;
    job->report->is_message = job->mbox != MBOX_NONE;
    if (!restore_file(conversion, job, error))
        return FALSE;
    if (job->is_named && !job->report->is_changed && job->report->kept->len == 0 &&
        job->mbox == MBOX_NONE)
        report_unrestored(job, CAUSE_NO_BACKUP,
                          "it is no message, and no backup is of a file that gave this text");
    return TRUE;
}

gboolean restore_plan(Conversion *conversion, const Job *job, Span input, GError **error)
{
    const Limits *max = &job->options->max;
    g_auto(Message) now = {0};
    Envelope envelope;

    *conversion = (Conversion){.input = input, .plan.job = *job};
    if ((guint64)span_size(input) > max->size) {
        report_limit(job->report, max, LIMIT_SIZE);
        return TRUE;
    }
    if (!envelope_find(&envelope, input, TRUE, error))
        return FALSE;
    if (envelope.problem)
        return restore_other(conversion, job, error);
    if (!read_message(&now, input, envelope.message.start, max->header_size + OUR_FIELDS_MAX,
                      error))
        return FALSE;
    if (!now.header.fields) {
        report_limit(job->report, max, LIMIT_HEADER_SIZE);
        return TRUE;
    }

    /* Each conversion has added its own after the last. */
    const Field *marker = NULL;
    for (const Field *field = NULL; (field = header_find(&now.header, MARKER_FIELD, field));)
        marker = field;
    job->report->message_id = header_message_id(&now.header);
    return marker ? restore_message(conversion, job, now, marker, error)
                  : restore_file(conversion, job, error);
}
