/* How the functions that hold a forest's nodes are compiled. */
#ifndef HARTOOL_TREES_H
#define HARTOOL_TREES_H

#include "hartool_port.h"

/* GCC would move each unlikely side far away. In their own order most branches are short, which saves a tenth. */
#if defined(__GNUC__) && __GNUC__ >= 12 && !defined(__clang__) && defined(__OPTIMIZE__)
#define HARTOOL_TREES HARTOOL_FUNCTION __attribute__((optimize("reorder-blocks-algorithm=simple")))
#else
#define HARTOOL_TREES HARTOOL_FUNCTION
#endif

#endif
