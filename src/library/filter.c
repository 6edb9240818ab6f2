/* The filters, as programs get them. */
#include "io/error.h"
#include "library/text-filter.h"
#include "options/check.h"
#include "options/hint.h"

GMimeFilter *bs2mime_filter_new_full(const char *from, const char *to,
                                     const Bs2mimeOptions *options, GError **error)
{
    g_autoptr(Bs2mimeOptions) own = bs2mime_options_copy(options_resolve(options));
    g_autofree char *automatic = setting_word(own->wording, "records", "auto");

    if ((from && !bs2mime_options_set(own, "from", from, error)) ||
        (to && !bs2mime_options_set(own, "to", to, error)))
        return NULL;
    if (!own->from.is_set || own->records.kind == RECORDS_AUTO) {
        fail(error, BS2MIME_ERROR_OPTION,
             "%s needs the whole file, which a filter does not have (use bs2mime_recognise(), and "
             "then bs2mime_reading_make_filter())",
             own->from.is_set ? automatic : "recognising the charset");
        return NULL;
    }
    return options_check(own, BS2MIME_ACTION_TEXT, error) ? text_filter_new(own, NULL) : NULL;
}

GMimeFilter *bs2mime_reading_make_filter(const Bs2mimeReading *reading,
                                         const Bs2mimeOptions *options, GError **error)
{
    g_return_val_if_fail(reading != NULL, NULL);

    Bs2mimeOptions own = *options_resolve(options);

    own.from = (CharsetChoice){TRUE, .charset = reading->how.charset};
    return reading_check(reading, error) && options_check(&own, BS2MIME_ACTION_TEXT, error)
               ? text_filter_new(&own, reading)
               : NULL;
}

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
    if (G_TYPE_CHECK_INSTANCE_TYPE(filter, text_filter_get_type()))
        return text_filter_check(filter, error);
    g_return_val_if_fail(G_TYPE_CHECK_INSTANCE_TYPE(filter, filter_base_get_type()), FALSE);

    /* A data wrapper resets its stream as soon as it has read it. */
    const Bs2mimeFilter *self = (Bs2mimeFilter *)filter;
    const Fault *fault = self->offset > 0 ? &self->fault : &self->fault_before_reset;
    g_autofree char *problem = fault->count > 0 ? fault_describe(fault) : NULL;

    return !problem || fail(error, BS2MIME_ERROR_DATA, "%s", problem);
}
