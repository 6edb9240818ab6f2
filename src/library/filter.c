/* The recoding filter, as programs get it. */
#include "io/error.h"
#include "options/options.h"

GMimeFilter *bs2mime_filter_new(const char *from, const char *to, GError **error)
{
    g_return_val_if_fail(from != NULL && to != NULL, NULL);

    const Bs2mimeOptions *options = options_resolve(NULL);
    Recoding recoding = {.policy = FAULT_REPLACE};

    if (!options_parse_charset(options, from, &recoding.from, error) ||
        !options_parse_charset(options, to, &recoding.to, error))
        return NULL;
    if ((recoding.from && recoding.from->is_multibyte) ||
        (recoding.to && recoding.to->is_multibyte)) {
        fail(error, BS2MIME_ERROR_OPTION, "the filter takes only single-byte EBCDIC");
        return NULL;
    }
    return recode_filter_new(&recoding);
}

gboolean bs2mime_filter_check(GMimeFilter *filter, GError **error)
{
    g_return_val_if_fail(G_TYPE_CHECK_INSTANCE_TYPE(filter, filter_base_get_type()), FALSE);

    /* A data wrapper resets its stream as soon as it has read it. */
    const Bs2mimeFilter *self = (Bs2mimeFilter *)filter;
    const Fault *fault = self->offset > 0 ? &self->fault : &self->fault_before_reset;
    g_autofree char *problem = fault->count > 0 ? fault_describe(fault) : NULL;

    return !problem || fail(error, BS2MIME_ERROR_DATA, "%s", problem);
}
