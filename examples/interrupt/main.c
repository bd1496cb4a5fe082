/* A sensor's FIFO, its interrupt, and a task. On a PC the interrupt is a second thread, and so a second core. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <time.h>

#include "model.h"

#define WATERMARK 16 /* the sensor interrupts when its FIFO holds this many samples */
#define INTERRUPTS 100

static model_state_t state;
static atomic_bool finished;

static void wait_ms(long ms) { nanosleep(&(struct timespec){.tv_nsec = ms * 1000000}, NULL); }

/* Stands for a burst read over SPI, from a sensor at rest. */
static void read_fifo(int16_t samples[WATERMARK][MODEL_CHANNELS])
{
    for (int i = 0; i < WATERMARK; i++) {
        const float noise = 0.001f * (float)(i * 7 % 3 - 1);
        model_from_units((const float[MODEL_CHANNELS]){0.1f + noise, -0.2f - noise, 0.95f + noise}, samples[i]);
    }
}

/* It only copies. Here it would also wake the task: k_sem_give in Zephyr, vTaskNotifyGiveFromISR in FreeRTOS. */
static void on_interrupt(void)
{
    int16_t samples[WATERMARK][MODEL_CHANNELS];
    read_fifo(samples);
    model_feed(&state, (const int16_t *)samples, WATERMARK);
}

static void *sensor(void *unused)
{
    for (int i = 0; i < INTERRUPTS; i++) {
        wait_ms(2);
        on_interrupt();
    }
    finished = true;
    return unused;
}

/* The task. It may be late by MODEL_QUEUE samples before one is lost. */
int main(void)
{
    pthread_t thread;
    model_init(&state); /* before the interrupt is enabled */
    pthread_create(&thread, NULL, sensor, NULL);
    for (bool last = false; !last; wait_ms(10)) {
        model_result_t result;
        last = finished;
        while (model_poll(&state, &result))
            printf("sample %lu: %s\n", (unsigned long)result.sample, model_labels[result.label]);
    }
    printf("%lu samples were lost\n", (unsigned long)model_overruns(&state));
    return pthread_join(thread, NULL);
}
