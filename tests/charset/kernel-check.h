/* Compares a set of kernels with the portable one. It needs libc alone, to run on any target. */
#pragma once

#include "charset/kernels.h"

/* Returns the name of the first kernel that differs, or NULL. One that overruns gets SIGSEGV. */
const char *kernel_check(const Kernels *tested);
