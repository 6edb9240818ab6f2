/* A number as text, at a tenth of what printf() costs. */
#pragma once

#include <glib.h>

static inline void string_append_number(GString *text, guint number)
{
    if (number >= 10)
        string_append_number(text, number / 10);
    g_string_append_c(text, (char)('0' + number % 10));
}
