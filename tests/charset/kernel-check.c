#include "tests/charset/kernel-check.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define LENGTH_MAX 300
#define ALIGNMENTS 64
#define BAD        0xC3

/* Two pages, each between two that cannot be touched. */
static uint8_t *pages[2];
static size_t page_size;

static uint8_t next_byte(void)
{
    static uint32_t state = 1;

    state = state * 1664525 + 1013904223;
    return (uint8_t)(state >> 24);
}

/* Every alignment from the page's start, and last of all its very end. */
static uint8_t *place(int page, size_t size, size_t spot)
{
    return pages[page] +
           (spot < ALIGNMENTS ? (spot * (page ? 7 : 1)) % ALIGNMENTS : page_size - size);
}

/* Each position at three spots, and some at every other. */
static size_t next_position(size_t position, size_t spot)
{
    return position + (spot < 2 || spot == ALIGNMENTS ? 1 : 29);
}

static bool check_translate(const Kernels *tested, size_t size, size_t spot)
{
    uint8_t *in = place(0, size, spot), *out = place(1, size, spot), table[256], wanted[LENGTH_MAX];

    for (size_t i = 0; i < 256; i++)
        table[i] = i == BAD ? KERNEL_STOP : next_byte() % KERNEL_STOP;
    for (size_t i = 0; i < size; i++)
        while ((in[i] = next_byte()) == BAD)
            continue;
    if (portable_kernels.translate(table, in, size, wanted) != size ||
        tested->translate(table, in, size, out) != size || memcmp(out, wanted, size) != 0)
        return false;

    for (size_t at = 0; at < size; at = next_position(at, spot)) {
        uint8_t good = in[at];

        in[at] = BAD;
        memset(out, 0, size);
        if (tested->translate(table, in, size, out) != at || memcmp(out, wanted, at) != 0)
            return false;
        in[at] = good;
    }
    return true;
}

static bool check_classify(const Kernels *tested, size_t size, size_t spot)
{
    static const uint8_t odd[] = {0x00, '\r', 0x80, 0xFF, '\n', 0x7F, 0x8D};
    uint8_t *in = memset(place(0, size, spot), 'a', size);

    for (size_t at = 0; at < size; at = next_position(at, spot)) {
        in[at] = odd[next_byte() % sizeof odd];
        if (tested->classify(in, size) != portable_kernels.classify(in, size))
            return false;
        in[at] = 'a';
    }
    return tested->classify(in, size) == 0;
}

static bool check_find_pair(const Kernels *tested, size_t size, size_t spot)
{
    uint8_t *in = place(0, size, spot);

    for (size_t i = 0; i < size; i++)
        in[i] = (uint8_t) "-\nx"[i % 3];
    for (size_t at = 0; at + 1 < size; at = next_position(at, spot)) {
        uint8_t first = in[at], second = in[at + 1];

        in[at] = '\n', in[at + 1] = '-';
        if (tested->find_pair(in, size, '\n', '-') != at)
            return false;
        in[at] = first, in[at + 1] = second;
    }
    return tested->find_pair(in, size, '\n', '-') == size;
}

static bool check_base64_decode(const Kernels *tested, size_t width, size_t spot)
{
    size_t stride = width + spot % 3, size = stride + width, decoded = width / 4 * 3;
    uint8_t *in = place(0, size, spot), *out = place(1, decoded * 2, spot), wanted[LENGTH_MAX * 2];

    if (width == 0 || width % 4 != 0)
        return true;
    for (size_t i = 0; i < size; i++)
        in[i] = i % stride < width ? base64_digits[next_byte() % 64] : '\n';
    if (portable_kernels.base64_decode(in, 2, width, stride, wanted) != 2 ||
        tested->base64_decode(in, 2, width, stride, out) != 2 ||
        memcmp(out, wanted, decoded * 2) != 0)
        return false;

    for (size_t at = stride; at < size; at = next_position(at, spot)) {
        uint8_t good = in[at];

        while (base64_values[in[at] = next_byte()] < 64)
            continue;
        if (tested->base64_decode(in, 2, width, stride, out) != 1 ||
            memcmp(out, wanted, decoded) != 0)
            return false;
        in[at] = good;
    }
    return true;
}

static bool check_base64_encode(const Kernels *tested, size_t length, size_t spot)
{
    size_t rows = length / BASE64_LINE_BYTES, stride = BASE64_LINE_WIDTH + spot % 3;
    size_t size = rows ? (rows - 1) * stride + BASE64_LINE_WIDTH : 0;
    uint8_t *in = place(0, rows * BASE64_LINE_BYTES, spot),
            *out = memset(place(1, size, spot), 0, size);
    uint8_t wanted[LENGTH_MAX * 2] = {0};

    for (size_t i = 0; i < rows * BASE64_LINE_BYTES; i++)
        in[i] = next_byte();
    portable_kernels.base64_encode(in, rows, stride, wanted);
    tested->base64_encode(in, rows, stride, out);
    return memcmp(out, wanted, size) == 0;
}

const char *kernel_check(const Kernels *tested)
{
    static const struct {
        const char *name;
        bool (*holds)(const Kernels *tested, size_t size, size_t spot);
    } checks[] = {
        {"translate", check_translate},         {"classify", check_classify},
        {"find_pair", check_find_pair},         {"base64_decode", check_base64_decode},
        {"base64_encode", check_base64_encode},
    };

    page_size = (size_t)sysconf(_SC_PAGESIZE);
    for (int i = 0; i < 2 && !pages[1]; i++) {
        pages[i] =
            (uint8_t *)mmap(NULL, page_size * 3, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) +
            page_size;
        if (mprotect(pages[i], page_size, PROT_READ | PROT_WRITE) != 0)
            abort();
    }
    for (size_t i = 0; i < sizeof checks / sizeof *checks; i++)
        for (size_t size = 0; size <= LENGTH_MAX; size++)
            for (size_t spot = 0; spot <= ALIGNMENTS; spot++)
                if (!checks[i].holds(tested, size, spot))
                    return checks[i].name;
    return NULL;
}
