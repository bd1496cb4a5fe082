package hartool

import kotlin.math.PI
import kotlin.math.cos
import kotlin.math.max
import kotlin.math.min
import kotlin.math.sin

/**
 * Merges the events of several sensors, each with its own uneven timing, into evenly spaced samples.
 *
 * A sensor's events are joined by straight lines, which are averaged over cells of an eighth of a sample. A low-pass
 * filter then takes the cells to the rate, so that a sensor which runs faster than it was asked to causes no aliases.
 *
 * [onStart] gets the time of the first sample, and is called again after each pause. [onSample] gets three values
 * for each sensor, in an array that is used again.
 */
internal class Resampler(
    rateHz: Double,
    sensors: Int,
    private val onStart: (Long) -> Unit,
    private val onSample: (DoubleArray) -> Unit,
) {
    private class Event(val timeNs: Long, val values: FloatArray)

    private val cellNs = 1e9 / rateHz / CELLS

    /** A longer time between two events is a pause. hartool reads recordings by the same rule. */
    private val longestGapNs = 1e9 * (max(3 / rateHz, min(0.5, 50 / rateHz)) + 0.01 / rateHz)
    private val queues = List(sensors) { ArrayDeque<Event>() }
    private val cells = Array(TAPS.size) { DoubleArray(AXES * sensors) }
    private val sample = DoubleArray(AXES * sensors)
    private var originNs = 0L
    private var cell = STOPPED

    /** Sensors may take turns in any way, as they do when Android batches them. */
    fun add(sensor: Int, timeNs: Long, values: FloatArray) {
        val event = Event(timeNs, values.copyOf(AXES))
        if (!event.values.all { it.isFinite() }) return
        val queue = queues[sensor]
        val backNs = queue.lastOrNull()?.let { it.timeNs - timeNs } ?: -1
        if (backNs > longestGapNs) reset() else if (backNs >= 0) return
        queue.addLast(event)
        if (queue.size > MOST_WAITING) { // another sensor has fallen silent
            queue.removeAt(0)
            cell = STOPPED
        }
        while (queues.all { it.isNotEmpty() } && advance()) continue
    }

    fun reset() {
        queues.forEach { it.clear() }
        cell = STOPPED
    }

    /** Fills one cell, or returns false if its events have not all come. */
    private fun advance(): Boolean {
        if (cell == STOPPED) {
            originNs = queues.maxOf { it[0].timeNs }
            cell = 0
            onStart(originNs)
        }
        val from = max(0.0, (cell - 0.5) * cellNs)
        val to = (cell + 0.5) * cellNs
        if (queues.any { it.last().timeNs - originNs < to }) return false
        val newest = cells[(cell % TAPS.size).toInt()]
        newest.fill(0.0)
        if (!queues.indices.all { average(it, from, to, newest) }) {
            cell = STOPPED
            return true
        }
        if (cell == 0L) cells.forEach { newest.copyInto(it) }
        if (cell++ % CELLS == 0L && cell > REACH * CELLS) emit()
        return true
    }

    /** Adds a sensor's mean between two times since the origin to [sums], or returns false at a pause. */
    private fun average(sensor: Int, from: Double, to: Double, sums: DoubleArray): Boolean {
        val queue = queues[sensor]
        var now = from
        while (now < to) {
            while (queue[1].timeNs - originNs <= now) queue.removeAt(0)
            val before = queue[0]
            val after = queue[1]
            if (after.timeNs - before.timeNs > longestGapNs) {
                queue.removeAt(0)
                return false
            }
            val end = min(to, (after.timeNs - originNs).toDouble())
            val along = ((now + end) / 2 - (before.timeNs - originNs)) / (after.timeNs - before.timeNs)
            for (axis in 0 until AXES) {
                val middle = (1 - along) * before.values[axis] + along * after.values[axis]
                sums[AXES * sensor + axis] += middle * (end - now) / (to - from)
            }
            now = end
        }
        return true
    }

    private fun emit() {
        sample.fill(0.0)
        for (tap in TAPS.indices) {
            val values = cells[((cell + tap) % TAPS.size).toInt()]
            for (at in sample.indices) sample[at] += TAPS[tap] * values[at]
        }
        onSample(sample)
    }

    companion object {
        const val AXES = 3
        private const val CELLS = 8
        private const val STOPPED = -1L
        private const val MOST_WAITING = 1 shl 16

        /** The filter looks this many samples ahead, so a sample comes that much after its time. */
        private const val REACH = 8

        /** A sinc that cuts at half the rate, under a Hann window, with a gain of 1. */
        private val TAPS = DoubleArray(2 * REACH * CELLS + 1) {
            val x = PI * (it - REACH * CELLS) / CELLS
            (if (x == 0.0) 1.0 else sin(x) / x) * (1 + cos(x / REACH))
        }.let { taps -> taps.map { it / taps.sum() }.toDoubleArray() }
    }
}
