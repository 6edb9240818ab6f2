/* Makes the C library take text for UTF-8, on this thread and within one block. No result may
 * depend on the program's own locale. */
#pragma once

#include <glib.h>
#include <locale.h>

typedef locale_t FormerLocale;

/* Without the locale C.UTF-8, it does nothing. */
FormerLocale utf8_locale_enter(void);
G_DEFINE_AUTO_CLEANUP_FREE_FUNC(FormerLocale, uselocale, (locale_t)0)
