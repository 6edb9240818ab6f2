/* What the releases up to 1.2 promised: each call with its types and its version node, and the
 * values of the enums. It builds and links only while all that holds. */
#include <bs2mime/bs2mime.h>

#define RELEASED(node, result, name, ...)                                                          \
    __asm__(".symver " #name ", " #name "@BS2MIME_" node);                                         \
    result (*const released_##name)(__VA_ARGS__) = name;

/* clang-format off */
RELEASED("1.0", Bs2mimeOptions *, bs2mime_options_copy, const Bs2mimeOptions *)
RELEASED("1.0", Bs2mimeOptions *, bs2mime_options_new, void)
RELEASED("1.0", GMimeFilter *, bs2mime_filter_new, const char *, const char *, GError **)
RELEASED("1.0", GMimeMessage *, bs2mime_parse_message, GMimeParser *, const Bs2mimeOptions *, GError **)
RELEASED("1.0", GQuark, bs2mime_error_quark, void)
RELEASED("1.0", GType, bs2mime_options_get_type, void)
RELEASED("1.0", char *, bs2mime_describe_charsets, const char *, const Bs2mimeOptions *, GError **)
RELEASED("1.0", char *, bs2mime_report_to_json, const Bs2mimeReport *)
RELEASED("1.0", char *, bs2mime_report_to_text, const Bs2mimeReport *)
RELEASED("1.0", const char *const *, bs2mime_report_get_kept, const Bs2mimeReport *)
RELEASED("1.0", const char *const *, bs2mime_report_get_warnings, const Bs2mimeReport *)
RELEASED("1.0", double, bs2mime_report_get_progress, const Bs2mimeReport *)
RELEASED("1.0", gboolean, bs2mime_convert_file, Bs2mimeAction, const char *, const char *, const Bs2mimeOptions *, GError **)
RELEASED("1.0", gboolean, bs2mime_convert_stream, Bs2mimeAction, GMimeStream *, GMimeStream *, const Bs2mimeOptions *, GError **)
RELEASED("1.0", gboolean, bs2mime_filter_check, GMimeFilter *, GError **)
RELEASED("1.0", gboolean, bs2mime_options_set, Bs2mimeOptions *, const char *, const char *, GError **)
RELEASED("1.0", gboolean, bs2mime_register, GError **)
RELEASED("1.0", gboolean, bs2mime_report_is_changed, const Bs2mimeReport *)
RELEASED("1.0", gboolean, bs2mime_report_is_message, const Bs2mimeReport *)
RELEASED("1.0", gboolean, bs2mime_write_message, GMimeMessage *, GMimeStream *, const Bs2mimeOptions *, GError **)
RELEASED("1.0", guint, bs2mime_report_get_converted, const Bs2mimeReport *)
RELEASED("1.0", void, bs2mime_options_free, Bs2mimeOptions *)
RELEASED("1.0", void, bs2mime_options_set_report_func, Bs2mimeOptions *, Bs2mimeReportFunc, gpointer, GDestroyNotify)
RELEASED("1.1", Bs2mimeReport *, bs2mime_report_ref, const Bs2mimeReport *)
RELEASED("1.1", GMimeMessage *, bs2mime_parse_stream, GMimeStream *, const Bs2mimeOptions *, GError **)
RELEASED("1.1", GType, bs2mime_report_get_type, void)
RELEASED("1.1", char *, bs2mime_dump_charset, const char *, const Bs2mimeOptions *, GError **)
RELEASED("1.1", const char *const *, bs2mime_report_get_ebcdic, const Bs2mimeReport *)
RELEASED("1.1", const char *const *, bs2mime_report_get_left, const Bs2mimeReport *)
RELEASED("1.1", gboolean, bs2mime_convert_files, Bs2mimeAction, const char *const *, const Bs2mimeOptions *, GError **)
RELEASED("1.1", gboolean, bs2mime_report_detect_helps, const Bs2mimeReport *)
RELEASED("1.1", void, bs2mime_report_unref, Bs2mimeReport *)
RELEASED("1.2", const char *const *, bs2mime_report_get_recognised, const Bs2mimeReport *)
RELEASED("1.2", const char *const *, bs2mime_report_get_unread, const Bs2mimeReport *)
RELEASED("1.2", gboolean, bs2mime_report_is_host_file, const Bs2mimeReport *)
/* clang-format on */

G_STATIC_ASSERT(BS2MIME_ERROR_OPTION == 0 && BS2MIME_ERROR_DATA == 1 &&
                BS2MIME_ERROR_NO_INPUT == 2 && BS2MIME_ERROR_IO == 3 && BS2MIME_ERROR_TABLE == 4 &&
                BS2MIME_ERROR_REGISTER == 5 && BS2MIME_ERROR_STOPPED == 6);
G_STATIC_ASSERT(BS2MIME_ACTION_DECODE == 0 && BS2MIME_ACTION_ENCODE == 1 &&
                BS2MIME_ACTION_INSPECT == 2 && BS2MIME_ACTION_TEXT == 3);

int main(void)
{
    return !released_bs2mime_convert_file(BS2MIME_ACTION_DECODE, NULL, NULL, NULL, NULL);
}
