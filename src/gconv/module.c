/* The entry points that glibc's iconv looks for in a module. It uses only what <gconv.h> declares.
 */
#include <errno.h>
#include <gconv.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>

#include "charset/builtin.h"
#include "gconv/loops.h"

#define EXPORTED  __attribute__((visibility("default")))
#define STEPS_MAX 8

/* From glibc 2.41 on, iconv -c takes its exit status from this flag in the steps' data. It is not
 * in <gconv.h>, but earlier versions neither set nor test that bit. */
#define ENCOUNTERED_ILLEGAL_INPUT (1 << 30)

typedef struct __gconv_step Step;
typedef struct __gconv_step_data StepData;

EXPORTED int gconv_init(Step *step);
EXPORTED void gconv_end(Step *step);
EXPORTED int gconv(Step *step, StepData *data, const unsigned char **in,
                   const unsigned char *in_end, unsigned char **out, size_t *irreversible,
                   int flush, int consume_incomplete);

int gconv_init(Step *step)
{
    const Charset *from = builtin_find(step->__from_name);
    const Charset *charset = from ? from : builtin_find(step->__to_name);
    Direction direction = !from                                      ? FROM_INTERNAL
                          : strcmp(step->__to_name, "INTERNAL") == 0 ? TO_INTERNAL
                                                                     : TO_UTF8;

    if (!charset)
        return __GCONV_NOCONV;
    if (!(step->__data = malloc(sizeof(Conversion))))
        return __GCONV_NOMEM;
    conversion_init(step->__data, charset, direction);

    step->__min_needed_from = step->__max_needed_from = from ? 1 : 4;
    step->__min_needed_to = direction == TO_INTERNAL ? 4 : 1;
    step->__max_needed_to = from ? 4 : 1;
    step->__stateful = 0;
    return __GCONV_OK;
}

void gconv_end(Step *step)
{
    free(step->__data);
    step->__data = NULL;
}

/* Runs the steps after ours; without `in`, flushes them. glibc mangles the function pointer of a
 * step that is itself a module, and its system-wide cache routes every chain through INTERNAL, so
 * the next step cannot be called directly. But iconv() can call it, given a descriptor for the rest
 * of the chain. */
static int run_rest(Step *step, StepData *data, const uint8_t **in, const uint8_t *in_end,
                    size_t *irreversible)
{
    union {
        struct __gconv_info info;
        char room[sizeof(struct __gconv_info) + STEPS_MAX * sizeof(StepData)];
    } rest;
    size_t count = 1;

    while (!(data[count].__flags & __GCONV_IS_LAST))
        if (++count > STEPS_MAX)
            return __GCONV_ILLEGAL_DESCRIPTOR;

    char *copy = rest.room + offsetof(struct __gconv_info, __data),
         *out = (char *)data[count].__outbuf;
    size_t in_left = in ? (size_t)(in_end - *in) : 0;
    size_t out_left = out ? (size_t)(data[count].__outbufend - data[count].__outbuf) : 0;
    int saved = errno;

    rest.info.__nsteps = count;
    rest.info.__steps = step + 1;
    memcpy(copy, data + 1, count * sizeof *data);

    size_t result = iconv(&rest.info, (char **)in, &in_left, &out, &out_left);
    int problem = result == (size_t)-1 ? errno : 0;

    /* A step's state is reached through a pointer, so it has changed in place, not in the copy. */
    for (size_t i = 1; i <= count; i++) {
        StepData after;

        memcpy(&after, copy + (i - 1) * sizeof after, sizeof after);
        after.__state = data[i].__state;
        data[i] = after;
    }
    errno = saved;
    if (problem == 0) {
        *irreversible += result;
        return in ? __GCONV_EMPTY_INPUT : __GCONV_OK;
    }
    return problem == E2BIG    ? __GCONV_FULL_OUTPUT
           : problem == EINVAL ? __GCONV_INCOMPLETE_INPUT
                               : __GCONV_ILLEGAL_INPUT;
}

/* Converts one buffer's worth and hands it on. Returns __GCONV_OK if there is more to do. */
static int run_round(Step *step, StepData *data, Buffers *buffers, size_t *irreversible)
{
    Buffers before = *buffers;
    int status = conversion_run(step->__data, buffers, data->__flags);
    const uint8_t *taken = before.out;
    int result = buffers->out > taken ? run_rest(step, data, &taken, buffers->out, irreversible)
                                      : __GCONV_EMPTY_INPUT;

    /* Converting again up to where the rest stopped finds that place in the input. */
    if (taken < buffers->out) {
        *buffers = before;
        buffers->out_end = before.out + (taken - before.out);
        conversion_run(step->__data, buffers, data->__flags);
    }
    buffers->out = before.out;
    if (result != __GCONV_EMPTY_INPUT)
        return result;
    return status == __GCONV_FULL_OUTPUT ? __GCONV_OK : status;
}

int gconv(Step *step, StepData *data, const unsigned char **in, const unsigned char *in_end,
          unsigned char **out, size_t *irreversible, int flush,
          int consume_incomplete __attribute__((unused)))
{
    bool is_last = out || (data->__flags & __GCONV_IS_LAST);
    size_t count = 0;
    int status;

    if (flush)
        return is_last ? __GCONV_OK : run_rest(step, data, NULL, NULL, &count);

    Buffers buffers = {*in, in_end, out ? *out : data->__outbuf, data->__outbufend, 0, 0};
    if (is_last) {
        status = conversion_run(step->__data, &buffers, data->__flags);
        *(out ? out : &data->__outbuf) = buffers.out;
    } else {
        while ((status = run_round(step, data, &buffers, &count)) == __GCONV_OK)
            continue;
    }
    *in = buffers.in;
    data->__invocation_counter++;
    if (irreversible)
        *irreversible += count + buffers.replaced + buffers.ignored;

    /* As glibc's own modules do, so that the caller learns that something was left out. */
    if (buffers.ignored > 0 || status == __GCONV_ILLEGAL_INPUT)
        data->__flags |= ENCOUNTERED_ILLEGAL_INPUT;
    return status == __GCONV_EMPTY_INPUT && buffers.ignored > 0 ? __GCONV_ILLEGAL_INPUT : status;
}
