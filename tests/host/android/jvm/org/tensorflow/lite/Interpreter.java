package org.tensorflow.lite;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Map;
import java.util.Scanner;
import java.util.StringJoiner;

/** It hands each call to the test, which runs the real file in Python and answers on standard input. */
public final class Interpreter implements AutoCloseable {
    private static final Scanner ANSWERS = new Scanner(System.in);

    public Interpreter(ByteBuffer byteBuffer) {
        if (!byteBuffer.isDirect() || byteBuffer.order() != ByteOrder.nativeOrder() || byteBuffer.get(4) != 'T') {
            throw new IllegalArgumentException("LiteRT needs the model in a direct buffer of native order.");
        }
    }

    public void runSignature(Map<String, Object> inputs, Map<String, Object> outputs, String signatureKey) {
        StringJoiner json = new StringJoiner(",", "{", "}");
        inputs.forEach((name, value) -> json.add('"' + name + "\":" + Arrays.deepToString(new Object[] {value})));
        System.out.println("invoke " + signatureKey + " " + json);
        System.out.flush();
        for (String line = ANSWERS.nextLine(); !line.isEmpty(); line = ANSWERS.nextLine()) {
            String[] words = line.split(" "); // the name, the type, then the values
            Object output = outputs.get(words[0]);
            if (words.length - 2 != java.lang.reflect.Array.getLength(output)) {
                throw new IllegalArgumentException("The output " + words[0] + " has another shape.");
            }
            for (int at = 2; at < words.length; at++) {
                if (words[1].equals("int32")) ((int[]) output)[at - 2] = Integer.parseInt(words[at]);
                else ((float[]) output)[at - 2] = Float.parseFloat(words[at]);
            }
        }
    }

    @Override
    public void close() {
        System.out.println("released");
    }
}
