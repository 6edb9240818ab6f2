/* What to say of a name that is no charset's. */
#pragma once

#include <bs2mime/bs2mime.h>

/* Adds it to the error. It may correct the typing, but never offers another charset in its place.
 */
void charset_names_advise(GError *error, const char *name, const Bs2mimeOptions *options);
