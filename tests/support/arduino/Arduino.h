// As little of Arduino as the sketches use. A core supplies the three functions.
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

int core_read();
void core_write(uint8_t byte);
unsigned long micros();

void setup();
void loop();

inline unsigned long millis() { return micros() / 1000; }
inline void delay(unsigned long) {}

class SerialPort {
public:
    void begin(unsigned long) {}
    int available() { return (next = next < 0 ? core_read() : next) >= 0; }
    int read()
    {
        const int byte = available() ? next : -1;
        next = -1;
        return byte;
    }
    void write(const uint8_t *bytes, size_t count)
    {
        while (count--)
            core_write(*bytes++);
    }
    void print(char letter) { core_write((uint8_t)letter); }
    void print(const char *text)
    {
        while (*text)
            print(*text++);
    }
    void print(double value, int decimals = 0)
    {
        char text[64];
        snprintf(text, sizeof text, "%.*f", decimals, value);
        print(text);
    }
    void print(int32_t value) { print((double)value); }
    void print(uint32_t value) { print((double)value); }
    void println() { print("\r\n"); }
    template <class T> void println(T value) { print(value), println(); }

private:
    int next = -1;
};

extern SerialPort Serial;
