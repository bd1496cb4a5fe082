/* What the functions that hold a forest's nodes share. */
#ifndef HARTOOL_TREES_H
#define HARTOOL_TREES_H

#include "hartool_port.h"

/* GCC would move each unlikely side far away. In their own order most branches are short, which saves a tenth. */
#if defined(__GNUC__) && __GNUC__ >= 12 && !defined(__clang__) && defined(__OPTIMIZE__)
#define HARTOOL_TREES HARTOOL_FUNCTION __attribute__((optimize("reorder-blocks-algorithm=simple")))
#else
#define HARTOOL_TREES HARTOOL_FUNCTION
#endif

/* Each entry of a leaf is its votes, then their class in `class_bits`, then a bit that is 1 if another follows. */
HARTOOL_INLINE void hartool_vote(const uint16_t *leaf, uint32_t class_bits, int32_t *votes)
{
    const uint16_t *next = leaf;
    uint32_t entry;
    do {
        entry = *next;
        next++;
        const uint32_t count = entry >> (class_bits + 1U);
        votes[(entry >> 1) & (((uint32_t)1U << class_bits) - 1U)] += (int32_t)count;
    } while ((entry & 1U) != 0U);
}

#endif
