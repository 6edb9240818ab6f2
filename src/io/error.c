#include "io/error.h"

#include <errno.h>
#include <string.h>

#include "charset/utf8.h"

GQuark bs2mime_error_quark(void)
{
    return g_quark_from_static_string("bs2mime-error-quark");
}

gboolean is_unprintable(gunichar character)
{
    return g_unichar_iscntrl(character) || (character >= 0x2028 && character <= 0x202E) ||
           (character >= 0x2066 && character <= 0x2069);
}

char *printable(const char *text)
{
    gsize plain = 0;

    while (g_ascii_isprint(text[plain]))
        plain++;
    if (!text[plain])
        return g_strndup(text, plain);

    GString *result = g_string_new(NULL);

    for (gsize left = strlen(text), length; left > 0; text += length, left -= length) {
        guint32 character;

        length = utf8_read((const guint8 *)text, left, &character);
        if (character <= 0x10FFFF && !is_unprintable(character))
            g_string_append_len(result, text, (gssize)length);
        else
            for (gsize i = 0; i < length; i++)
                g_string_append_printf(result, "\\x%02X", (guint8)text[i]);
    }
    return g_string_free(result, FALSE);
}

gboolean fail(GError **error, Bs2mimeError code, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *safe = printable(message);
    g_set_error_literal(error, BS2MIME_ERROR, (int)code, safe);
    return FALSE;
}

gboolean fail_errno(GError **error, const char *name, const char *verb)
{
    return fail(error, BS2MIME_ERROR_IO, "%s: cannot %s: %s", name, verb,
                g_strerror(errno ? errno : EIO));
}
