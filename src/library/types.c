/* The version, and the GTypes of enums and plain structs. */
#include "bs2mime/bs2mime.h"

gboolean bs2mime_check_version(guint major, guint minor, guint micro)
{
    const guint own[] = {BS2MIME_MAJOR_VERSION, BS2MIME_MINOR_VERSION, BS2MIME_MICRO_VERSION};

    return own[0] != major ? own[0] > major : own[1] != minor ? own[1] > minor : own[2] >= micro;
}

/* clang-format off */
G_DEFINE_ENUM_TYPE(Bs2mimeError, bs2mime_error,
    G_DEFINE_ENUM_VALUE(BS2MIME_ERROR_OPTION, "option"),
    G_DEFINE_ENUM_VALUE(BS2MIME_ERROR_DATA, "data"),
    G_DEFINE_ENUM_VALUE(BS2MIME_ERROR_NO_INPUT, "no-input"),
    G_DEFINE_ENUM_VALUE(BS2MIME_ERROR_IO, "io"),
    G_DEFINE_ENUM_VALUE(BS2MIME_ERROR_TABLE, "table"),
    G_DEFINE_ENUM_VALUE(BS2MIME_ERROR_REGISTER, "register"),
    G_DEFINE_ENUM_VALUE(BS2MIME_ERROR_STOPPED, "stopped"),
    G_DEFINE_ENUM_VALUE(BS2MIME_ERROR_DIFFERS, "differs"),
    G_DEFINE_ENUM_VALUE(BS2MIME_ERROR_RULES, "rules"))

G_DEFINE_ENUM_TYPE(Bs2mimeAction, bs2mime_action,
    G_DEFINE_ENUM_VALUE(BS2MIME_ACTION_DECODE, "decode"),
    G_DEFINE_ENUM_VALUE(BS2MIME_ACTION_ENCODE, "encode"),
    G_DEFINE_ENUM_VALUE(BS2MIME_ACTION_INSPECT, "inspect"),
    G_DEFINE_ENUM_VALUE(BS2MIME_ACTION_TEXT, "text"),
    G_DEFINE_ENUM_VALUE(BS2MIME_ACTION_RESTORE, "restore"),
    G_DEFINE_ENUM_VALUE(BS2MIME_ACTION_VERIFY, "verify"))

G_DEFINE_ENUM_TYPE(Bs2mimeCertainty, bs2mime_certainty,
    G_DEFINE_ENUM_VALUE(BS2MIME_CERTAINTY_TOLD, "told"),
    G_DEFINE_ENUM_VALUE(BS2MIME_CERTAINTY_SURE, "sure"),
    G_DEFINE_ENUM_VALUE(BS2MIME_CERTAINTY_GUESS, "guess"))

G_DEFINE_ENUM_TYPE(Bs2mimePartAction, bs2mime_part_action,
    G_DEFINE_ENUM_VALUE(BS2MIME_PART_NONE, "none"),
    G_DEFINE_ENUM_VALUE(BS2MIME_PART_CONVERT, "convert"),
    G_DEFINE_ENUM_VALUE(BS2MIME_PART_RELABEL, "relabel"),
    G_DEFINE_ENUM_VALUE(BS2MIME_PART_KEEP, "keep"))

G_DEFINE_ENUM_TYPE(Bs2mimeOptionGroup, bs2mime_option_group,
    G_DEFINE_ENUM_VALUE(BS2MIME_OPTION_GROUP_OTHER, "other"),
    G_DEFINE_ENUM_VALUE(BS2MIME_OPTION_GROUP_READING, "reading"),
    G_DEFINE_ENUM_VALUE(BS2MIME_OPTION_GROUP_RESULT, "result"),
    G_DEFINE_ENUM_VALUE(BS2MIME_OPTION_GROUP_PLACE, "place"),
    G_DEFINE_ENUM_VALUE(BS2MIME_OPTION_GROUP_RULES, "rules"),
    G_DEFINE_ENUM_VALUE(BS2MIME_OPTION_GROUP_LIMITS, "limits"))

G_DEFINE_FLAGS_TYPE(Bs2mimeOptionFlags, bs2mime_option_flags,
    G_DEFINE_ENUM_VALUE(BS2MIME_OPTION_IS_LIST, "is-list"),
    G_DEFINE_ENUM_VALUE(BS2MIME_OPTION_IS_FOR_RUN, "is-for-run"),
    G_DEFINE_ENUM_VALUE(BS2MIME_OPTION_IS_FOR_MESSAGE, "is-for-message"))
/* clang-format on */

static Bs2mimeEdit *edit_copy(const Bs2mimeEdit *edit)
{
    return g_memdup2(edit, sizeof *edit);
}

G_DEFINE_BOXED_TYPE(Bs2mimeEdit, bs2mime_edit, edit_copy, g_free)
