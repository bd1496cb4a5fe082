/* Frames on a byte stream: COBS, with a CRC-32 at the end of each, between zero bytes. */
#ifndef HARTOOL_LINK_H
#define HARTOOL_LINK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LINK_CRC_BYTES 4

/* Start it as zeros, but for `bytes` and `capacity`. */
typedef struct {
    uint8_t *bytes;
    size_t capacity, length;
    uint8_t left; /* bytes until the next COBS code */
    bool zero_follows, overflowed;
} link_reader_t;

uint32_t link_crc(const uint8_t *bytes, size_t length);

/* Takes any byte. If it ends a valid frame, returns the length of the message in `bytes`, and else 0.
 * It never writes past `capacity`, and a zero byte always starts it afresh. */
size_t link_take(link_reader_t *reader, uint8_t byte);

/* Sends a message, which must be followed by room for its CRC. */
void link_send(uint8_t *message, size_t length, void (*write)(uint8_t));

/* Numbers are little-endian. */
uint32_t link_get(const uint8_t *at, size_t size);
uint8_t *link_put(uint8_t *at, uint32_t value, size_t size);

#endif
