package android.hardware;

import android.os.Handler;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** No class of Android's: the sensors of the tests. As Android does, it uses one event object again and again. */
public class Phone extends SensorManager {
    private final List<Integer> types;
    private final Map<Integer, SensorEventListener> listeners = new HashMap<>();
    private final SensorEvent event = new SensorEvent(3);

    public Phone(List<Integer> types) {
        this.types = types;
    }

    public void deliver(int type, long timestamp, float[] values) {
        event.sensor = new Sensor(type);
        event.timestamp = timestamp;
        System.arraycopy(values, 0, event.values, 0, 3);
        if (listeners.containsKey(type)) listeners.get(type).onSensorChanged(event);
    }

    @Override
    public Sensor getDefaultSensor(int type) {
        return types.contains(type) ? new Sensor(type) : null;
    }

    @Override
    public boolean registerListener(SensorEventListener listener, Sensor sensor, int periodUs, Handler handler) {
        System.out.println("listening " + sensor.getType() + " " + periodUs);
        listeners.put(sensor.getType(), listener);
        return true;
    }

    @Override
    public void unregisterListener(SensorEventListener listener) {
        listeners.values().removeIf(each -> each == listener);
        System.out.println("unregistered");
    }
}
