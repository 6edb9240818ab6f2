#include "charset/ibm-pages.h"

#include <stdlib.h>
#include <string.h>

#include "charset/charset.h"

#define DIGITS     "0123456789"
#define FIRST_PAGE 37 /* so the digit in ebcdic-cp-ar1 is no page's number */

static const IbmPage pages[] = {
#include "ibm-pages.inc"
};

static const IbmCorrection corrections[] = {
#include "ibm-corrections.inc"
};

const IbmPage *ibm_page_at(size_t index)
{
    return index < sizeof pages / sizeof *pages ? &pages[index] : NULL;
}

const IbmCorrection *ibm_correction_at(size_t index)
{
    return index < sizeof corrections / sizeof *corrections ? &corrections[index] : NULL;
}

static bool cut_suffix(char *text, const char *suffix)
{
    size_t length = strlen(text), size = strlen(suffix);

    if (length <= size || strcmp(text + length - size, suffix) != 0)
        return false;
    text[length - size] = '\0';
    return true;
}

static bool skip_prefix(const char **text, const char *prefix)
{
    bool is_there = strncmp(*text, prefix, strlen(prefix)) == 0;

    *text += is_there ? strlen(prefix) : 0;
    return is_there;
}

static unsigned read_number(const char *text)
{
    size_t digits = strspn(text, DIGITS);

    /* ICU adds the version of its table, as in ibm-37_P100-1995. */
    bool is_whole =
        !text[digits] || ((text[digits] == 'p' || text[digits] == 'x') &&
                          strlen(text + digits) == 8 && strspn(text + digits + 1, DIGITS) >= 2);
    unsigned number = digits > 0 && digits <= 5 && is_whole ? (unsigned)strtoul(text, NULL, 10) : 0;

    if (number < FIRST_PAGE)
        return 0;
    /* Windows adds 20000 to most. */
    return number > 20000 && number < 22000 ? number - 20000 : number;
}

unsigned ibm_page_for_label(const char *label, bool *swaps_line_ends)
{
    char key[CHARSET_NAME_SIZE];
    const char *rest = key;

    charset_name_squeeze(label, key);
    *swaps_line_ends =
        cut_suffix(key, ",swaplfnl") || cut_suffix(key, "lf") || cut_suffix(key, "s390");

    bool has_euro = cut_suffix(key, "+euro") || cut_suffix(key, "euro");
    bool is_private = skip_prefix(&rest, "x"), is_ebcdic = skip_prefix(&rest, "ebcdic");
    bool is_ibm = !is_ebcdic && (skip_prefix(&rest, "ibm") || skip_prefix(&rest, "csibm"));

    /* IANA puts a country before the number, as in ebcdic-de-273+euro. */
    const char *digits = rest + (is_ebcdic ? strcspn(rest, DIGITS) : 0);
    if (!is_ebcdic && !is_ibm && !skip_prefix(&digits, "ccsid")) {
        skip_prefix(&digits, "windows");
        skip_prefix(&digits, "cp");
    }

    unsigned number = read_number(digits);
    for (const IbmPage *page = pages; page < pages + sizeof pages / sizeof *pages; page++)
        if (page->number == number || (*page->name && ((is_private && is_ebcdic) || is_ibm) &&
                                       charset_names_match(page->name, rest)))
            return has_euro ? page->with_euro : page->number;
    return has_euro ? 0 : number;
}
