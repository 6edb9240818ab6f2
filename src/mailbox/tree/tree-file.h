/* One file of a tree: judged by its content, and converted or copied. */
#pragma once

#include "io/newfile.h"
#include "mailbox/run.h"
#include "mailbox/tree/directory.h"

#define TREE_TEMPORARY "tree" /* for path_side_name() */

typedef enum {
    TREE_MESSAGE,
    TREE_MAILBOX, /* an mbox or a compressed file, which is left for tree_file_convert_mailbox() */
    TREE_OTHER
} TreeFileKind;

typedef struct {
    Directory *directory;
    char *name;
    gboolean is_named; /* by the user, so it is taken for mail */
    Job job;

    TreeFileKind kind;
    GError *problem; /* why it could not be done */
    struct stat status;
    NewFile *new; /* written, but not yet in its place; NULL for none */
} TreeFile;

/* These may run on any thread. After the first, the new file must be synced. */
void tree_file_prepare(TreeFile *file, gboolean writes);
void tree_file_commit(TreeFile *file);

/* It reports on its messages itself. */
gboolean tree_file_convert_mailbox(TreeFile *file, Run *run, gboolean writes, GError **error);

void tree_file_clear(TreeFile *file);
