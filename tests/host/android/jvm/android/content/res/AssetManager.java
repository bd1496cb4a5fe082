package android.content.res;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;

/** Its assets are the files of the working folder. */
public final class AssetManager {
    public InputStream open(String fileName) throws IOException {
        return new FileInputStream(fileName);
    }
}
