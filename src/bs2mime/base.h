/* The version, errors and actions. */
#ifndef BS2MIME_BASE_H
#define BS2MIME_BASE_H

#include <gmime/gmime.h>

#ifndef __GI_SCANNER__
#ifdef __GNUC__
#define BS2MIME_BEGIN_DECLS                                                                        \
    G_BEGIN_DECLS                                                                                  \
    _Pragma("GCC visibility push(default)")
#define BS2MIME_END_DECLS _Pragma("GCC visibility pop") G_END_DECLS
#else
#define BS2MIME_BEGIN_DECLS G_BEGIN_DECLS
#define BS2MIME_END_DECLS   G_END_DECLS
#endif
#else
#define BS2MIME_BEGIN_DECLS
#define BS2MIME_END_DECLS
#endif

BS2MIME_BEGIN_DECLS

#define BS2MIME_MAJOR_VERSION 1
#define BS2MIME_MINOR_VERSION 3
#define BS2MIME_MICRO_VERSION 0

/**
 * BS2MIME_CHECK_VERSION:
 * @major: a major version
 * @minor: a minor version
 * @micro: a micro version
 *
 * Whether the headers are of that version or a later one.
 *
 * Since: 1.3
 */
#define BS2MIME_CHECK_VERSION(major, minor, micro)                                                 \
    (BS2MIME_MAJOR_VERSION != (major)   ? BS2MIME_MAJOR_VERSION > (major)                          \
     : BS2MIME_MINOR_VERSION != (minor) ? BS2MIME_MINOR_VERSION > (minor)                          \
                                        : BS2MIME_MICRO_VERSION >= (micro))

/**
 * bs2mime_check_version:
 * @major: a major version
 * @minor: a minor version
 * @micro: a micro version
 *
 * Returns: whether the library that is running is of that version or a later one
 *
 * Since: 1.3
 */
gboolean bs2mime_check_version(guint major, guint minor, guint micro);

/**
 * bs2mime_get_version:
 *
 * Returns: the version of the library that is running, such as "1.3.0"
 *
 * Since: 1.3
 */
const char *bs2mime_get_version(void);

/**
 * Bs2mimeError:
 * @BS2MIME_ERROR_OPTION: an unknown option, value or charset name
 * @BS2MIME_ERROR_DATA: input that cannot be converted exactly
 * @BS2MIME_ERROR_NO_INPUT: the input does not exist
 * @BS2MIME_ERROR_IO: a read, write, lock or space failure; trying again may help
 * @BS2MIME_ERROR_TABLE: a table file that cannot be read or understood
 * @BS2MIME_ERROR_REGISTER: the charsets could not be made known to iconv
 * @BS2MIME_ERROR_STOPPED: the report function asked to stop
 * @BS2MIME_ERROR_DIFFERS: bs2mime_verify() found something lost, added or altered. Since: 1.3
 * @BS2MIME_ERROR_RULES: a rules file that cannot be read or understood. Since: 1.3
 *
 * The codes of the error domain %BS2MIME_ERROR.
 */
typedef enum {
    BS2MIME_ERROR_OPTION,
    BS2MIME_ERROR_DATA,
    BS2MIME_ERROR_NO_INPUT,
    BS2MIME_ERROR_IO,
    BS2MIME_ERROR_TABLE,
    BS2MIME_ERROR_REGISTER,
    BS2MIME_ERROR_STOPPED,
    BS2MIME_ERROR_DIFFERS,
    BS2MIME_ERROR_RULES
} Bs2mimeError;

#define BS2MIME_ERROR (bs2mime_error_quark())
GQuark bs2mime_error_quark(void);
GType bs2mime_error_get_type(void);

/**
 * Bs2mimeAction:
 * @BS2MIME_ACTION_DECODE: EBCDIC text parts to UTF-8
 * @BS2MIME_ACTION_ENCODE: text parts to EBCDIC
 * @BS2MIME_ACTION_INSPECT: report on every part what decoding would do, and write nothing
 * @BS2MIME_ACTION_TEXT: plain text, not mail, from the charset "from", or one that is recognised,
 *   to the charset "to"; in a tree, each host file
 * @BS2MIME_ACTION_RESTORE: put back the originals that the option "backup-dir" holds. Since: 1.3
 * @BS2MIME_ACTION_VERIFY: what bs2mime_verify() does; no other call takes it. Since: 1.3
 *
 * What to do with an input.
 */
typedef enum {
    BS2MIME_ACTION_DECODE,
    BS2MIME_ACTION_ENCODE,
    BS2MIME_ACTION_INSPECT,
    BS2MIME_ACTION_TEXT,
    BS2MIME_ACTION_RESTORE,
    BS2MIME_ACTION_VERIFY
} Bs2mimeAction;

GType bs2mime_action_get_type(void);

/**
 * Bs2mimeOptions:
 *
 * Settings for a conversion. Wherever options are taken, %NULL means the defaults.
 */
typedef struct Bs2mimeOptions Bs2mimeOptions;

/**
 * Bs2mimeReport:
 *
 * What happened to one message. It is reference-counted, and never changes once it is handed out.
 */
typedef struct Bs2mimeReport Bs2mimeReport;

BS2MIME_END_DECLS

#endif
