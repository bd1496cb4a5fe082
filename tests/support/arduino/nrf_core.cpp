// Serial is the UART of hartool's own nRF driver.
#include "Arduino.h"

extern "C" {
#include "chip.h"
}

SerialPort Serial;

int core_read() { return chip_receive(); }
void core_write(uint8_t byte) { chip_transmit(byte); }
unsigned long micros() { return 0; }

int main()
{
    chip_init();
    for (setup();;)
        loop();
}
