// Plays the app: it does what each line of a file says, and prints what the classifier reports.
// The Java beside it stands in for Android and LiteRT. It has the signatures that their references give,
// and is Java so that Kotlin sees the same platform types.
import android.content.res.AssetManager
import android.hardware.Phone
import hartool.BeatsClassifier
import hartool.Classifier
import hartool.CountsClassifier
import hartool.EpochsClassifier
import hartool.EventsClassifier
import hartool.MonitorClassifier
import hartool.TaughtClassifier
import hartool.WristWatchClassifier
import java.io.File

/** Prints the samples that a model would be given. */
class Recorder : Classifier(listOf(""), WristWatchClassifier.CHANNELS, WristWatchClassifier.RATE_HZ, ::show) {
    override fun step(sample: FloatArray) =
        report(0, 0f, DoubleArray(sample.size) { sample[it].toDouble() }, taken - 1)

    override fun forget() = Unit
}

fun hex(text: String) = "x" + text.toByteArray().joinToString("") { "%02x".format(it) }

fun show(result: Classifier.Result) = with(result) {
    val numbers = listOf(label, confidence.toDouble(), sample, timestampNs ?: -1, heartRate ?: outputs["count"] ?: 0) + scores.asList()
    println("result ${hex(name)} ${numbers.joinToString(" ")}")
}

fun open(kind: String): Classifier = when (kind) {
    "tflite" -> WristWatchClassifier(AssetManager()) { show(it) }
    "another" -> WristWatchClassifier(File("wrist_watch.tflite").readBytes() + 0) { show(it) }
    "epochs" -> EpochsClassifier { show(it) }.also { println("selftest ${it.selftest()}") }
    "beats" -> BeatsClassifier { show(it) }.also { println("selftest ${it.selftest()}") }
    "monitor" -> MonitorClassifier { show(it) }.also { println("selftest ${it.selftest()}") }
    "events" -> EventsClassifier { show(it) }.also { println("selftest ${it.selftest()}") }
    "counts" -> CountsClassifier { show(it) }.also { println("selftest ${it.selftest()}") }
    "taught" -> TaughtClassifier { show(it) }.also { println("selftest ${it.selftest()}") }
    else -> Recorder()
}

fun main(arguments: Array<String>) {
    lateinit var classifier: Classifier
    lateinit var phone: Phone
    var saved = ByteArray(0)
    File(arguments[0]).forEachLine { line ->
        val words = line.split(" ")
        fun floats(from: Int) = words.drop(from).map { it.toFloat() }.toFloatArray()
        try {
            when (words[0]) {
                "open" -> classifier = open(words[1])
                "start" -> classifier.start(Phone(words.drop(1).map { it.toInt() }).also { phone = it })
                "event" -> phone.deliver(words[1].toInt(), words[2].toLong(), floats(3))
                "push" -> classifier.push(floats(1))
                "status" -> println("status ${(classifier as MonitorClassifier).status}")
                "learn" -> println("learn ${(classifier as TaughtClassifier).learn(words[1].toInt())}")
                "forget" -> (classifier as TaughtClassifier).forgetWearer()
                "save" -> saved = (classifier as TaughtClassifier).saveWearer()
                "damage" -> saved[20]++
                "load" -> println("load ${(classifier as TaughtClassifier).loadWearer(saved)}")
                "reset" -> classifier.reset()
                "stop" -> classifier.stop()
                "close" -> classifier.close()
                "labels" -> println("labels " + WristWatchClassifier.LABELS.joinToString(" ", transform = ::hex))
            }
        } catch (refusal: IllegalStateException) {
            println("refused ${refusal.message}")
        } catch (refusal: IllegalArgumentException) {
            println("refused ${refusal.message}")
        }
    }
}
