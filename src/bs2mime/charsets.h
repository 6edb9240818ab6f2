/* The charsets. */
#ifndef BS2MIME_CHARSETS_H
#define BS2MIME_CHARSETS_H

#include <bs2mime/base.h>

BS2MIME_BEGIN_DECLS

/**
 * bs2mime_register:
 * @error: where to put an error, which says what to do
 *
 * Makes the built-in charsets known to iconv, and so to stock GMime. Call it first in main():
 * glibc fixes its list of modules at the first iconv_open() or setlocale(), and the call changes
 * the environment for a moment. Nothing else in this library needs it.
 *
 * Returns: whether iconv now knows the charsets
 */
gboolean bs2mime_register(GError **error);

/**
 * bs2mime_list_charsets:
 * @options: (nullable): options, for their site tables
 *
 * Returns: (transfer full) (array zero-terminated=1): the names of the built-in charsets and the
 *   site's. IBM's code pages, which come from iconv, are not among them.
 *
 * Since: 1.3
 */
char **bs2mime_list_charsets(const Bs2mimeOptions *options);

/**
 * bs2mime_list_aliases:
 * @name: a charset
 *
 * Returns: (transfer full) (array zero-terminated=1): the aliases that it has, if it is built in
 *
 * Since: 1.3
 */
char **bs2mime_list_aliases(const char *name);

/**
 * bs2mime_dump_charset:
 * @name: a charset
 * @options: (nullable): options, for their site tables
 * @error: where to put an error
 *
 * Returns: (transfer full): its table, in the format that the option "table" reads
 *
 * Since: 1.1
 */
char *bs2mime_dump_charset(const char *name, const Bs2mimeOptions *options, GError **error);

/**
 * bs2mime_describe_charsets:
 * @name: (nullable): a charset, or %NULL for all
 * @options: (nullable): options, for their site tables
 * @error: where to put an error
 *
 * Returns: (transfer full): for people to read, the chart of @name or the list of charsets
 */
char *bs2mime_describe_charsets(const char *name, const Bs2mimeOptions *options, GError **error);

BS2MIME_END_DECLS

#endif
