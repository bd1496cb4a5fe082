package hartool

import android.hardware.Sensor
import android.hardware.SensorEvent
import android.hardware.SensorEventListener
import android.hardware.SensorManager
import android.os.Handler
import kotlin.math.max
import kotlin.math.roundToLong

/**
 * Sensor events in, labels out. Each exported model has a subclass.
 *
 * Any thread may call it. Results are reported on the thread that brought the last sample.
 */
abstract class Classifier protected constructor(
    private val labels: List<String>,
    private val channels: List<Channel>,
    private val rateHz: Double,
    private val onResult: (Result) -> Unit,
) : SensorEventListener, AutoCloseable {
    /** Its value is `event.values[axis] * factor` of the Android sensor of [sensorType], if there is one. */
    data class Channel(
        val name: String,
        val unit: String,
        val sensorType: Int? = null,
        val axis: Int = 0,
        val factor: Double = 1.0,
    )

    class Result internal constructor(
        /** An index into the subclass's LABELS, whose last entry is unknown. */
        val label: Int,
        val name: String,
        /** From 0 to 1. */
        val confidence: Float,
        /** One for each class. Higher is better. */
        val scores: DoubleArray,
        /** The sample that it is reported at, counted from the last reset. */
        val sample: Long,
        /** That sample's time on the sensors' clock, or null if it came through [push]. */
        val timestampNs: Long?,
        /** What else this model gives, by the names of the C result's members, such as `count`. */
        val outputs: Map<String, Int>,
    ) {
        /** Of a heartbeat: beats per minute, once two are known. */
        val heartRate: Int? get() = outputs["heart_rate"]?.takeIf { it > 0 }
    }

    private val sensorTypes = channels.mapNotNull { it.sensorType }.distinct()
    private val unserved = channels.firstOrNull { it.sensorType == null }
    private val resampler by lazy { Resampler(rateHz, sensorTypes.size, ::restart, ::convert) }
    private val converted = FloatArray(channels.size)
    private var manager: SensorManager? = null
    private var originNs: Long? = null
    private var closed = false

    /** The samples that the model has taken since the last reset. */
    protected var taken = 0L
        private set

    /**
     * Listens to the model's sensors until [stop], on the thread of [handler] or else the main one.
     *
     * @throws IllegalStateException if the phone lacks one of them.
     */
    @JvmOverloads
    @Synchronized
    fun start(sensors: SensorManager, handler: Handler? = null) {
        checkServed()
        stop()
        manager = sensors
        // Twice the model's rate keeps interpolation from dulling its top octave. Over 200 Hz needs a permission.
        val periodUs = max(5000, (5e5 / rateHz).toInt())
        for (type in sensorTypes) {
            val sensor = sensors.getDefaultSensor(type)
            if (sensor == null || !sensors.registerListener(this, sensor, periodUs, handler)) {
                stop()
                error("The model needs the Android sensor of type $type, which this device does not provide.")
            }
        }
    }

    /** Stops listening, and resets. */
    @Synchronized
    fun stop() {
        manager?.unregisterListener(this)
        manager = null
        reset()
    }

    /** Takes one event, in Android's units, from a source other than [start]. Other types of sensor are ignored. */
    @Synchronized
    fun add(sensorType: Int, timestampNs: Long, values: FloatArray) {
        checkServed()
        val sensor = sensorTypes.indexOf(sensorType)
        if (sensor < 0) return
        require(values.size >= Resampler.AXES) { "An event has x, y and z, but this has ${values.size} values." }
        resampler.add(sensor, timestampNs, values)
    }

    /** Takes one sample that already has the model's channels, units and rate, or one row of a feature table. */
    @Synchronized
    fun push(sample: FloatArray) {
        checkOpen()
        require(sample.size == channels.size) { "The model takes ${channels.size} values, not ${sample.size}." }
        taken++
        step(sample)
    }

    /** Forgets all samples. After a pause in sensor events this happens by itself; after one in [push], call it. */
    @Synchronized
    fun reset() {
        if (unserved == null) resampler.reset()
        restart(null)
    }

    @Synchronized
    final override fun close() {
        if (closed) return
        stop()
        closed = true
        release()
    }

    @Synchronized
    final override fun onSensorChanged(event: SensorEvent) {
        if (!closed) add(event.sensor.type, event.timestamp, event.values)
    }

    final override fun onAccuracyChanged(sensor: Sensor?, accuracy: Int) = Unit

    protected abstract fun step(sample: FloatArray)

    protected abstract fun forget()

    protected open fun release() = Unit

    protected fun report(
        label: Int,
        confidence: Float,
        scores: DoubleArray,
        sample: Long,
        outputs: Map<String, Int> = emptyMap(),
    ) {
        val timestampNs = originNs?.plus((sample * 1e9 / rateHz).roundToLong())
        onResult(Result(label, labels[label], confidence, scores, sample, timestampNs, outputs))
    }

    private fun restart(timeNs: Long?) {
        originNs = timeNs
        taken = 0
        forget()
    }

    private fun convert(merged: DoubleArray) {
        channels.forEachIndexed { at, channel ->
            val value = merged[Resampler.AXES * sensorTypes.indexOf(channel.sensorType) + channel.axis]
            converted[at] = (value * channel.factor).toFloat()
        }
        push(converted)
    }

    private fun checkOpen() = check(!closed) { "The classifier is closed." }

    private fun checkServed() {
        checkOpen()
        check(unserved == null) { "No Android sensor gives the channel ${unserved?.name}. Use push()." }
    }
}
