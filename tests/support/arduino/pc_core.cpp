// Serial is stdin and stdout. The clock moves on at each look, and wraps after a second.
#include <stdlib.h>

#include "Arduino.h"

SerialPort Serial;

int core_read()
{
    fflush(stdout);
    const int byte = getchar();
    if (byte == EOF)
        exit(0);
    return byte;
}

void core_write(uint8_t byte) { putchar(byte); }

unsigned long micros()
{
    static unsigned long now = 0xFFFFFFFFul - 1000000;
#ifdef MICROS_OF_CYCLES // as in Adafruit's core while the cycle counter is on
    return (now += 37) % (1ul << 26);
#else
    return now += 37;
#endif
}

int main()
{
    for (setup();;)
        loop();
}
