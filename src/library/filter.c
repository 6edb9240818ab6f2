/* The recoding filter, as programs get it. */
#include "io/error.h"
#include "message/options.h"

GMimeFilter *bs2mime_filter_new(const char *from, const char *to, GError **error)
{
    g_return_val_if_fail(from != NULL && to != NULL, NULL);

    const Bs2mimeOptions *options = options_resolve(NULL);
    Recoding recoding = {.policy = FAULT_REPLACE};

    if (!options_parse_charset(options, from, &recoding.from, error) ||
        !options_parse_charset(options, to, &recoding.to, error))
        return NULL;
    return recode_filter_new(&recoding);
}

gboolean bs2mime_filter_check(GMimeFilter *filter, GError **error)
{
    g_return_val_if_fail(G_TYPE_CHECK_INSTANCE_TYPE(filter, filter_base_get_type()), FALSE);

    const Fault *fault = filter_get_fault(filter);
    g_autofree char *problem = fault ? fault_describe(fault) : NULL;

    return !fault || fail(error, BS2MIME_ERROR_DATA, "%s", problem);
}
