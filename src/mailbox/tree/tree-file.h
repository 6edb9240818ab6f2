/* One file of a tree: judged by its content, and converted or copied. */
#pragma once

#include "mailbox/run/batches.h"
#include "mailbox/run/run.h"
#include "mailbox/tree/directory.h"

#define TREE_TEMPORARY "tree" /* for path_side_name() */

typedef enum {
    TREE_MESSAGE, /* or, for `text` and `restore`, a file that may be a host's */
    TREE_MAILBOX, /* an mbox or a compressed file, which is left for tree_file_convert_mailbox() */
    TREE_OTHER
} TreeFileKind;

typedef struct {
    Item item;
    Directory *directory;
    char *name;
    gboolean is_named; /* by the user, so it is taken for mail */
    Job job;

    TreeFileKind kind;
    gboolean is_packed;
    struct stat status;
} TreeFile;

/* In this order; see batches.h. Both leave a failure in the item. */
void tree_file_prepare(TreeFile *file, gboolean writes);
void tree_file_commit(TreeFile *file);

/* Removes the file with a temporary name if it proves to be a killed run's, and returns whether.
 * With `is_mail`, a finished file must be a message. */
gboolean tree_file_remove_leftover(int directory, const char *name, const struct stat *original,
                                   gboolean is_mail);

/* In place, for TREE_OTHER. A compressed host file is replaced as a mailbox is, but then is none.
 */
gboolean tree_file_finish_killed_run(const TreeFile *file, Run *run, GError **error);

/* It reports on its messages itself. */
gboolean tree_file_convert_mailbox(TreeFile *file, Run *run, gboolean writes, GError **error);
