/* What the cmocka tests share. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "charset/builtin.h"
#include "tests/support/drive.h"

#define IRV     "OSD_EBCDIC_DF03_IRV"
#define DF04_1  "OSD_EBCDIC_DF04_1"
#define DF04_15 "OSD_EBCDIC_DF04_15"

typedef struct {
    const char *data;
    gsize size;
} Bytes;

#define B(literal) ((Bytes){literal, sizeof(literal) - 1})

/* NOLINTBEGIN(bugprone-macro-parentheses): `row` is a name that is declared here */
#define EACH(row, rows)                                                                            \
    for (__typeof__(&(rows)[0]) row = (rows); (row) < (rows) + G_N_ELEMENTS(rows); (row)++)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline Bytes bytes_of(const GString *text)
{
    return (Bytes){text->str, text->len};
}

void assert_bytes(const GString *got, Bytes wanted);

/* Takes the filter, and runs it on the input whole and in pieces of every small size, which must
 * all agree. Returns the output; *fault becomes the first fault's description, or NULL. */
GString *filter_every_way(GMimeFilter *filter, Bytes in, char **fault);

void assert_filter(GMimeFilter *filter, Bytes in, Bytes wanted, const char *fault);

GString *random_bytes(GRand *chance, gsize size, const char *alphabet);
