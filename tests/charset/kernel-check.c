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

/* From none to all of the bytes are BAD, by the spot. */
static uint8_t *scatter(size_t size, size_t spot)
{
    uint8_t *in = place(0, size, spot);

    for (size_t i = 0; i < size; i++)
        in[i] = next_byte() < spot * spot / 16 ? BAD : next_byte();
    return in;
}

static bool check_translate_all(const Kernels *tested, size_t size, size_t spot)
{
    uint8_t *in = scatter(size, spot), *out = place(1, size, spot), table[256], wanted[LENGTH_MAX];
    KernelList stops, wanted_stops;

    for (size_t i = 0; i < 256; i++)
        table[i] = i == BAD || (i >= 128 && size % 2 != spot % 2) ? KERNEL_STOP : next_byte();

    size_t count = portable_kernels.translate_all(table, in, size, wanted, wanted_stops);
    return tested->translate_all(table, in, size, out, stops) == count &&
           memcmp(out, wanted, size) == 0 && memcmp(stops, wanted_stops, count * 2) == 0;
}

static bool check_find_all(const Kernels *tested, size_t size, size_t spot)
{
    uint8_t *in = scatter(size, spot), byte = spot % 5 == 1 ? 0 : BAD;
    KernelList places, wanted;
    size_t count = portable_kernels.find_all(in, size, byte, wanted);

    return tested->find_all(in, size, byte, places) == count &&
           memcmp(places, wanted, count * 2) == 0;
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

static bool check_find_member(const Kernels *tested, size_t size, size_t spot)
{
    uint8_t *in = place(0, size, spot), member = next_byte();
    ByteSet set = {0};

    for (unsigned byte = 0; byte < 256; byte++)
        byte_set_put(&set, byte, byte == member || next_byte() < 64);
    for (size_t i = 0; i < size; i++)
        while (byte_set_has(&set, in[i] = next_byte()))
            continue;
    for (size_t at = 0; at < size; at = next_position(at, spot)) {
        uint8_t good = in[at];

        in[at] = member;
        if (tested->find_member(in, size, &set) != at)
            return false;
        in[at] = good;
    }
    return tested->find_member(in, size, &set) == size;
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
    uint8_t *in = place(0, size, spot), *out = place(1, decoded + width, spot),
            wanted[LENGTH_MAX * 2];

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

static bool decodes_qp_alike(const Kernels *tested, const uint8_t *in, size_t size, size_t spot)
{
    uint8_t *out = place(1, size, spot), wanted[LENGTH_MAX];
    bool heeds_space = next_byte() % 2;
    size_t written, wanted_size;

    return tested->qp_decode(in, size, heeds_space, out, &written) ==
               portable_kernels.qp_decode(in, size, heeds_space, wanted, &wanted_size) &&
           written == wanted_size && memcmp(out, wanted, written) == 0;
}

static bool check_qp_decode(const Kernels *tested, size_t size, size_t spot)
{
    static const char digits[] = "0123456789ABCDEFabcdef", odd[] = "= \n\r\t!/:@G`g";
    uint8_t *in = place(0, size, spot), text[LENGTH_MAX + 4];

    for (size_t i = 0; i < size;) {
        size_t kind = next_byte() % (4 + spot % 16);

        text[i++] = kind < 4 ? '=' : next_byte() | 0x40;
        if (kind < 2 && next_byte() % 2)
            text[i++] = '\r';
        for (int digit = 0; digit < 2 && (kind == 2 || kind == 3); digit++)
            text[i++] = (uint8_t)digits[next_byte() % (sizeof digits - 1)];
        if (kind < 2)
            text[i++] = '\n';
    }
    memcpy(in, text, size);
    for (size_t at = 0; at < size; at = next_position(at, spot)) {
        in[at] = next_byte() % 2 ? next_byte() : (uint8_t)odd[next_byte() % (sizeof odd - 1)];
        if (!decodes_qp_alike(tested, in, size, spot))
            return false;
        in[at] = text[at];
    }
    return decodes_qp_alike(tested, in, size, spot);
}

const char *kernel_check(const Kernels *tested)
{
    static const struct {
        const char *name;
        bool (*holds)(const Kernels *tested, size_t size, size_t spot);
    } checks[] = {
        {"translate", check_translate},         {"classify", check_classify},
        {"find_pair", check_find_pair},         {"base64_decode", check_base64_decode},
        {"base64_encode", check_base64_encode}, {"translate_all", check_translate_all},
        {"find_all", check_find_all},           {"qp_decode", check_qp_decode},
        {"find_member", check_find_member},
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
