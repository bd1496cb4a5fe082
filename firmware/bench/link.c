#include "link.h"

#define LONGEST_RUN 254

uint32_t link_get(const uint8_t *at, size_t size)
{
    uint32_t value = 0;
    while (size--)
        value = value << 8 | at[size];
    return value;
}

uint8_t *link_put(uint8_t *at, uint32_t value, size_t size)
{
    for (; size--; value >>= 8)
        *at++ = (uint8_t)value;
    return at;
}

/* The CRC-32 of zlib, four bits at a time. */
uint32_t link_crc(const uint8_t *bytes, size_t length)
{
#define BIT(crc) ((crc) >> 1 ^ ((crc) & 1 ? UINT32_C(0xedb88320) : 0))
#define NIBBLE(n) BIT(BIT(BIT(BIT(UINT32_C(n)))))
    static const uint32_t table[16] = {
        NIBBLE(0), NIBBLE(1), NIBBLE(2),  NIBBLE(3),  NIBBLE(4),  NIBBLE(5),  NIBBLE(6),  NIBBLE(7),
        NIBBLE(8), NIBBLE(9), NIBBLE(10), NIBBLE(11), NIBBLE(12), NIBBLE(13), NIBBLE(14), NIBBLE(15),
    };
    uint32_t crc = UINT32_C(0xffffffff);
    while (length--) {
        crc ^= *bytes++;
        crc = crc >> 4 ^ table[crc & 15];
        crc = crc >> 4 ^ table[crc & 15];
    }
    return ~crc;
}

static void append(link_reader_t *reader, uint8_t byte)
{
    if (reader->length < reader->capacity)
        reader->bytes[reader->length++] = byte;
    else
        reader->overflowed = true;
}

size_t link_take(link_reader_t *reader, uint8_t byte)
{
    if (byte == 0) {
        const bool whole = !reader->overflowed && reader->left == 0 && reader->length > LINK_CRC_BYTES;
        const size_t length = whole ? reader->length - LINK_CRC_BYTES : 0;
        reader->length = reader->left = 0;
        reader->zero_follows = reader->overflowed = false;
        return whole && link_crc(reader->bytes, length) == link_get(reader->bytes + length, 4) ? length : 0;
    }
    if (reader->left) {
        append(reader, byte);
        reader->left--;
    } else {
        if (reader->zero_follows)
            append(reader, 0);
        reader->left = (uint8_t)(byte - 1);
        reader->zero_follows = reader->left != LONGEST_RUN;
    }
    return 0;
}

void link_send(uint8_t *message, size_t length, void (*write)(uint8_t))
{
    const uint8_t *const end = link_put(message + length, link_crc(message, length), LINK_CRC_BYTES);
    write(0);
    for (const uint8_t *at = message;;) {
        uint8_t run = 0;
        while (run < LONGEST_RUN && at + run != end && at[run])
            run++;
        write((uint8_t)(run + 1));
        for (uint8_t i = 0; i < run; i++)
            write(*at++);
        if (at == end)
            break;
        if (run < LONGEST_RUN)
            at++; /* the zero that the code stands for */
    }
    write(0);
}
