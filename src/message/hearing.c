#include "message/hearing.h"

gboolean hearing_leave(Hearing *hearing, const char *reason)
{
    if (hearing->part.job->action == BS2MIME_ACTION_INSPECT)
        hearing->verdict->reason = g_strdup(reason);
    return FALSE;
}

gboolean hearing_keep(Hearing *hearing, Cause cause, const char *hint, const char *format, ...)
{
    Verdict *verdict = hearing->verdict;
    va_list arguments;

    verdict_clear(verdict);
    *verdict = (Verdict){.fate = FATE_KEEP, .cause = cause, .hint = g_strdup(hint)};
    va_start(arguments, format);
    verdict->reason = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return FALSE;
}

void hearing_read(Hearing *hearing, Sink *sink)
{
    Entity *entity = hearing->part.entity;

    if (!hearing->error && entity_open_body(entity, &hearing->error))
        recipe_write_content(hearing->recipe, entity->body, sink, &hearing->error);
}

const GString *hearing_sample(Hearing *hearing)
{
    if (!hearing->sample) {
        Collector collector = collector_for(hearing->sample = g_string_new(NULL), SURVEY_SAMPLE);

        hearing_read(hearing, &collector.sink);
    }
    return hearing->sample;
}
