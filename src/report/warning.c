#include "report/warning.h"

#include "io/error.h"

Bs2mimeWarning *warning_new(const char *causes, const char *part, const char *text,
                            const Hint *hint)
{
    Bs2mimeWarning warning = {g_strsplit(causes, " ", -1), g_strdup(part), printable(text),
                              bs2mime_hint_ref(hint)};

    return g_atomic_rc_box_dup(sizeof warning, &warning);
}

static void warning_clear(gpointer data)
{
    Bs2mimeWarning *warning = data;

    g_strfreev(warning->causes);
    g_free(warning->part);
    g_free(warning->text);
    bs2mime_hint_unref(warning->hint);
}

Bs2mimeWarning *bs2mime_warning_ref(const Bs2mimeWarning *warning)
{
    return g_atomic_rc_box_acquire((Bs2mimeWarning *)warning);
}

void bs2mime_warning_unref(Bs2mimeWarning *warning)
{
    if (warning)
        g_atomic_rc_box_release_full(warning, warning_clear);
}

G_DEFINE_BOXED_TYPE(Bs2mimeWarning, bs2mime_warning, bs2mime_warning_ref, bs2mime_warning_unref)

const char *const *bs2mime_warning_get_causes(const Bs2mimeWarning *warning)
{
    return (const char *const *)warning->causes;
}

const char *bs2mime_warning_get_part(const Bs2mimeWarning *warning)
{
    return warning->part;
}

const char *bs2mime_warning_get_text(const Bs2mimeWarning *warning)
{
    return warning->text;
}

const Bs2mimeHint *bs2mime_warning_get_hint(const Bs2mimeWarning *warning)
{
    return warning->hint;
}
