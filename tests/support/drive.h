/* Ways to run the product on bytes in memory, for tests and fuzz targets alike. */
#pragma once

#include "bs2mime/bs2mime.h"
#include "filters/filter.h"

/* Resets the filter, and gives it the data in pieces of this size. */
GString *drive_filter(GMimeFilter *filter, const void *data, gsize size, gsize piece);

/* From words such as "on-error=replace detect=true". Aborts if one is refused. */
Bs2mimeOptions *drive_options(const char *settings);

typedef struct {
    GString *out;
    guint messages, changed, converted, warnings;
    guint of_controls; /* the warnings that are about nothing but control codes */
} Result;

/* Aborts on an error. With `piece` > 0, the input comes as from a pipe, in pieces of that size. */
Result drive_stream(Bs2mimeAction action, const char *settings, const void *data, gsize size,
                    gsize piece);
void result_clear(Result *result);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Result, result_clear)

GMimeParser *drive_parser(const void *data, gsize size);
GString *stream_contents(GMimeStream *memory);

/* The tree's nesting as text, such as "(.[.])" for a multipart of a leaf and an enclosed message.
 */
void describe_shape(GString *shape, GMimeObject *object);
