#include "io/utf8-locale.h"

static gpointer open_locale(gpointer data G_GNUC_UNUSED)
{
    return newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
}

FormerLocale utf8_locale_enter(void)
{
    static GOnce once = G_ONCE_INIT;
    locale_t utf8 = g_once(&once, open_locale, NULL);

    return utf8 ? uselocale(utf8) : (locale_t)0;
}
