#include "message/hearing.h"

#include "message/footer.h"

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

gboolean hearing_open(Hearing *hearing)
{
    Entity *entity = hearing->part.entity;
    gint64 footer;

    if (hearing->error || hearing->is_open)
        return !hearing->error;
    if (!entity_open_body(entity, &hearing->error) ||
        !footer_find(entity->body, hearing->recipe->encoding, &footer, &hearing->error))
        return FALSE;
    if (footer < entity->body.end)
        hearing->recipe->footer_start = footer - entity->body.start;
    return hearing->is_open = TRUE;
}

void hearing_read(Hearing *hearing, Sink *sink)
{
    if (hearing_open(hearing))
        recipe_write_content(hearing->recipe, hearing->part.entity->body, sink, &hearing->error);
}

gboolean hearing_try(Hearing *hearing, Recipe *recipe)
{
    return hearing_open(hearing) &&
           recipe_try(recipe, hearing->part.entity->body, hearing->part.job->room, &hearing->error);
}

Trial hearing_try_as_utf8(Hearing *hearing)
{
    const Recipe *recipe = hearing->recipe;
    Recipe check = {.unquotes = recipe->unquotes,
                    .encoding = recipe->encoding,
                    .boundaries = (const char *[]){NULL}};

    if (hearing_open(hearing)) {
        check.footer_start = recipe->footer_start;
        recipe_try(&check, hearing->part.entity->body, 0, &hearing->error);
    }
    return check.trial;
}

gboolean hearing_warn(Hearing *hearing, char *text)
{
    Verdict *verdict = hearing->verdict;
    g_autofree char *earlier = verdict->reason;
    g_autofree char *later = text;

    verdict->reason = g_strjoin("; ", later, earlier, NULL);
    return verdict->warns = TRUE;
}

const GString *hearing_sample(Hearing *hearing)
{
    if (!hearing->sample) {
        Collector collector = collector_for(hearing->sample = g_string_new(NULL), SURVEY_SAMPLE);

        hearing_read(hearing, &collector.sink);
    }
    return hearing->sample;
}
