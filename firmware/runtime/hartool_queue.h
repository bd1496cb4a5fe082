/* A queue of samples from one writer to one reader, which may be an interrupt and a task, or two cores. Neither ever
 * waits for the other. Each sample carries its index, so the reader sees where samples were lost, and how many. */
#ifndef HARTOOL_QUEUE_H
#define HARTOOL_QUEUE_H

#include "hartool_port.h"
#include "hartool_queue_state.h"

typedef struct {
    uint32_t length; /* samples */
    size_t channels;
    uint32_t bridged; /* the longest gap that is filled in */
} hartool_queue_config_t;

/* Whoever acquires a value sees all that its writer did before releasing it. */
#if defined(__GCC_ATOMIC_INT_LOCK_FREE) && (__GCC_ATOMIC_INT_LOCK_FREE == 2)
HARTOOL_INLINE uint32_t hartool_acquire(const volatile uint32_t *shared)
{
    return __atomic_load_n(shared, __ATOMIC_ACQUIRE);
}
HARTOOL_INLINE void hartool_release(volatile uint32_t *shared, uint32_t value)
{
    __atomic_store_n(shared, value, __ATOMIC_RELEASE);
}
#else
/* For a core without atomic instructions, such as the Cortex-M0+, compilers may call a library for those two.
 * With another compiler than GCC or Clang and two cores, define HARTOOL_FENCE() as its DMB or FENCE instruction. */
#if !defined(HARTOOL_FENCE) && defined(__GNUC__)
#define HARTOOL_FENCE() __atomic_thread_fence(__ATOMIC_SEQ_CST)
#elif !defined(HARTOOL_FENCE)
#define HARTOOL_FENCE() HARTOOL_BARRIER()
#endif

HARTOOL_INLINE uint32_t hartool_acquire(const volatile uint32_t *shared)
{
    const uint32_t value = *shared;
    HARTOOL_FENCE();
    return value;
}

HARTOOL_INLINE void hartool_release(volatile uint32_t *shared, uint32_t value)
{
    HARTOOL_FENCE();
    *shared = value;
}
#endif

HARTOOL_INLINE uint32_t hartool_next_place(const hartool_queue_config_t *config, uint32_t place)
{
    return (place == ((2U * config->length) - 1U)) ? 0U : (place + 1U);
}

HARTOOL_INLINE size_t hartool_slot(const hartool_queue_config_t *config, uint32_t place)
{
    const uint32_t slot = (place < config->length) ? place : (place - config->length);
    return (size_t)slot;
}

HARTOOL_INLINE void hartool_copy_sample(const hartool_queue_config_t *config, const int16_t *from, int16_t *to)
{
    for (size_t i = 0U; i < config->channels; i++) {
        to[i] = from[i];
        HARTOOL_BARRIER();
    }
}

/* The writer's side. It stores as many of `count` samples as there is room for, and counts the others as lost. */
HARTOOL_INLINE size_t hartool_enqueue(hartool_queue_t *queue, const hartool_queue_config_t *config, int16_t *slots,
                                      uint32_t *indices, const int16_t *samples, size_t count)
{
    const uint32_t tail = hartool_acquire(&queue->tail);
    const uint32_t full = (tail < config->length) ? (tail + config->length) : (tail - config->length);
    uint32_t head = queue->head;
    size_t stored = 0U;
    while ((stored < count) && (head != full)) {
        const size_t slot = hartool_slot(config, head);
        hartool_copy_sample(config, &samples[stored * config->channels], &slots[slot * config->channels]);
        indices[slot] = queue->offered + (uint32_t)stored;
        head = hartool_next_place(config, head);
        stored++;
    }
    queue->offered += (uint32_t)count;
    if (stored < count) {
        const uint32_t before = queue->overruns;
        const uint32_t after = before + (uint32_t)(count - stored);
        hartool_release(&queue->overruns, (after < before) ? UINT32_MAX : after);
    }
    hartool_release(&queue->head, head);
    return stored;
}

typedef enum { HARTOOL_EMPTY, HARTOOL_NEXT, HARTOOL_AFTER_GAP } hartool_dequeued_t;

/* The reader's side. Unless the queue is empty, `sample` becomes the next one. In a short gap it stays what it was. */
HARTOOL_INLINE hartool_dequeued_t hartool_dequeue(hartool_queue_t *queue, const hartool_queue_config_t *config,
                                                  const int16_t *slots, const uint32_t *indices, int16_t *sample)
{
    const uint32_t tail = queue->tail;
    const uint32_t head = hartool_acquire(&queue->head);
    hartool_dequeued_t found = HARTOOL_EMPTY;
    if (tail != head) {
        const size_t slot = hartool_slot(config, tail);
        const uint32_t index = indices[slot];
        found = HARTOOL_NEXT;
        if ((index - queue->expected) > config->bridged) {
            queue->expected = index;
            queue->origin = index;
            found = HARTOOL_AFTER_GAP;
        }
        if (index == queue->expected) {
            hartool_copy_sample(config, &slots[slot * config->channels], sample);
            hartool_release(&queue->tail, hartool_next_place(config, tail));
        }
        queue->expected++;
    }
    return found;
}

#endif
