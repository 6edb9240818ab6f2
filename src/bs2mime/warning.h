/* Warnings, and what to do about them. */
#ifndef BS2MIME_WARNING_H
#define BS2MIME_WARNING_H

#include <bs2mime/base.h>

BS2MIME_BEGIN_DECLS

/**
 * Bs2mimeHint:
 *
 * One thing to try: settings, or another command. It is reference-counted, and never changes.
 *
 * Since: 1.3
 */
typedef struct Bs2mimeHint Bs2mimeHint;

GType bs2mime_hint_get_type(void);

/**
 * bs2mime_hint_ref:
 * @hint: the hint
 *
 * Returns: (transfer full): the same hint
 *
 * Since: 1.3
 */
Bs2mimeHint *bs2mime_hint_ref(const Bs2mimeHint *hint);

/**
 * bs2mime_hint_unref:
 * @hint: (nullable) (transfer full): the hint
 *
 * Since: 1.3
 */
void bs2mime_hint_unref(Bs2mimeHint *hint);

/**
 * bs2mime_hint_get_settings:
 * @hint: the hint
 *
 * Returns: (transfer container) (element-type utf8 utf8): the options to add, with their values. A
 *   value that the user must choose is %NULL, or is in capitals, such as NAME. Two of the command's
 *   own may be among them: "output" and "in-place".
 *
 * Since: 1.3
 */
GHashTable *bs2mime_hint_get_settings(const Bs2mimeHint *hint);

/**
 * bs2mime_hint_get_command:
 * @hint: the hint
 *
 * Returns: (nullable): for people to read, what to run instead
 *
 * Since: 1.3
 */
const char *bs2mime_hint_get_command(const Bs2mimeHint *hint);

/**
 * bs2mime_hint_get_rule:
 * @hint: the hint
 *
 * Returns: (nullable): if its settings are for one part alone, as they would harm another, the
 * lines to put at the top of a rules file
 *
 * Since: 1.3
 */
const char *bs2mime_hint_get_rule(const Bs2mimeHint *hint);

/**
 * bs2mime_hint_get_next:
 * @hint: the hint
 *
 * Returns: (transfer none) (nullable): another thing to try
 *
 * Since: 1.3
 */
const Bs2mimeHint *bs2mime_hint_get_next(const Bs2mimeHint *hint);

/**
 * Bs2mimeWarning:
 *
 * What one line of warning was made from. It is reference-counted, and never changes.
 *
 * Since: 1.3
 */
typedef struct Bs2mimeWarning Bs2mimeWarning;

GType bs2mime_warning_get_type(void);

/**
 * bs2mime_warning_ref:
 * @warning: the warning
 *
 * Returns: (transfer full): the same warning
 *
 * Since: 1.3
 */
Bs2mimeWarning *bs2mime_warning_ref(const Bs2mimeWarning *warning);

/**
 * bs2mime_warning_unref:
 * @warning: (nullable) (transfer full): the warning
 *
 * Since: 1.3
 */
void bs2mime_warning_unref(Bs2mimeWarning *warning);

/**
 * bs2mime_warning_get_causes:
 * @warning: the warning
 *
 * Returns: (transfer none) (array zero-terminated=1): a word for each problem that it tells of: a
 *   cause or a finding that bs2mime(1) lists, "inexact" for characters that were replaced, or
 *   another word. Problems of one kind have the same word.
 *
 * Since: 1.3
 */
const char *const *bs2mime_warning_get_causes(const Bs2mimeWarning *warning);

/**
 * bs2mime_warning_get_part:
 * @warning: the warning
 *
 * Returns: (nullable): the number of the part that it is about
 *
 * Since: 1.3
 */
const char *bs2mime_warning_get_part(const Bs2mimeWarning *warning);

/**
 * bs2mime_warning_get_text:
 * @warning: the warning
 *
 * Returns: the line, without the place that it starts with
 *
 * Since: 1.3
 */
const char *bs2mime_warning_get_text(const Bs2mimeWarning *warning);

/**
 * bs2mime_warning_get_hint:
 * @warning: the warning
 *
 * Returns: (transfer none) (nullable): the first thing to try
 *
 * Since: 1.3
 */
const Bs2mimeHint *bs2mime_warning_get_hint(const Bs2mimeWarning *warning);

BS2MIME_END_DECLS

#ifndef __GI_SCANNER__
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bs2mimeHint, bs2mime_hint_unref)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bs2mimeWarning, bs2mime_warning_unref)
#endif

#endif
