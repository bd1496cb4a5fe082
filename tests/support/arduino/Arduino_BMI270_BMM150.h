// The Nano 33's motion sensor. It reads six numbers a sample from stdin, and ends the program after the last.
#pragma once

#include <stdio.h>
#include <stdlib.h>

static struct {
    int begin() { return 1; }
    void readGyroscope(float &x, float &y, float &z) { readAcceleration(x, y, z); }
    void readAcceleration(float &x, float &y, float &z)
    {
        if (scanf("%f %f %f", &x, &y, &z) != 3)
            exit(0);
    }
} IMU;
