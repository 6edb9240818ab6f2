/* Stores that only their own program can change, since their indexes cannot be made anew from the
 * mail. Nothing in one is changed in place, and a survey counts it as not looked into. */
#pragma once

#include "mailbox/run/run.h"

typedef struct {
    const char *name, *way_out;
    gboolean is_copied_as_is; /* where a tree has it among other things */
} Store;

/* What the run would do to the store's files. */
typedef enum { STORE_READ, STORE_IN_PLACE, STORE_COPIED, STORE_CONVERTED_COPY } StoreUse;

/* The store that starts at this directory; NULL for none. */
const Store *store_at(const char *path);

/* The store whose file starts with these bytes; NULL for none. */
const Store *store_of_file(const void *start, gsize size);

/* Adds the warning that names the way out. */
void store_describe(const Store *store, StoreUse use, Bs2mimeReport *report);

/* The same, in a report of its own. `store` may be NULL. */
gboolean store_mention(const Store *store, StoreUse use, const Run *run, const char *path,
                       GError **error);

/* For run->name, which the user has named, and which may lie anywhere in a store. Refuses to change
 * that in place, and else mentions it. *store, if wanted, becomes the store or NULL. */
gboolean store_check_named(const Run *run, gboolean is_in_place, const Store **store,
                           GError **error);
