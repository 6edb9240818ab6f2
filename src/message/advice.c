#include "message/advice.h"

#define WIDEST_CHARSET "OSD_EBCDIC_DF04_15"

Cause fault_cause(const Fault *fault)
{
    static const Cause causes[] = {
        [FAULT_UNDEFINED_BYTE] = CAUSE_UNDEFINED_BYTE,
        [FAULT_UNMAPPABLE] = CAUSE_UNMAPPABLE,
        [FAULT_INVALID_TEXT] = CAUSE_INVALID_TEXT,
        [FAULT_DAMAGED_ENCODING] = CAUSE_DAMAGED_ENCODING,
        [FAULT_BAD_RECORD] = CAUSE_BAD_RECORD,
    };

    return causes[fault->kind];
}

char *fault_hint(const Fault *fault, const Bs2mimeOptions *options, gboolean may_fall_back)
{
    const Charset *widest = options_find_charset(options, WIDEST_CHARSET);
    gboolean is_undefined = fault->kind == FAULT_UNDEFINED_BYTE;

    if (is_undefined && (fault->value == EBCDIC_NL || fault->value == EBCDIC_LF))
        return g_strdup_printf("--newline=%02X", fault->value);
    if (fault->kind == FAULT_UNMAPPABLE && charset_encode(widest, fault->value) < 0)
        return g_strdup("--on-error=translit");
    if ((is_undefined || fault->kind == FAULT_UNMAPPABLE) && !options->fallback.is_set)
        return g_strconcat(may_fall_back  ? "--fallback "
                           : is_undefined ? "--from "
                                          : "--to ",
                           WIDEST_CHARSET, NULL);
    return g_strdup("--on-error=replace");
}

char *describe_losses(const Fault *first, guint64 count)
{
    g_autofree char *problem = fault_describe(first);

    return g_strdup_printf("%s; converted inexactly in %" G_GUINT64_FORMAT " place%s", problem,
                           count, count == 1 ? "" : "s");
}
