package dsvd.formats.hdf5;

import io.jhdf.ObjectHeader;
import io.jhdf.api.Dataset;
import io.jhdf.dataset.DatasetBase;
import io.jhdf.exceptions.UnsupportedHdfException;
import io.jhdf.object.datatype.DataType;
import io.jhdf.object.message.DataTypeMessage;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.BitSet;

/**
 * A datatype that is an object of the file, and that data sets refer to. jHDF reads such a reference as if it were the
 * type: its version becomes the class, and its kind and address become the three bytes of class bits and the size.
 */
final class CommittedType {
    private static final int REFERENCE_VERSION = 2;

    private CommittedType() {}

    /** Gives a data set the type that it refers to, if it does. jHDF has no public way to do that. */
    static Dataset resolve(Dataset data, ObjectHeader header) {
        DataTypeMessage message = header.getMessageOfType(DataTypeMessage.class);
        if (!message.isMessageShared()) {
            return data;
        }
        DataType reference = message.getDataType();
        if (reference.getDataClass() != REFERENCE_VERSION) {
            throw new UnsupportedHdfException("a shared datatype of version " + reference.getDataClass());
        }
        try {
            byte[] bits =
                    Arrays.copyOf(((BitSet) field(DataType.class, "classBits").get(reference)).toByteArray(), 3);
            long address = Byte.toUnsignedLong(bits[1])
                    | Byte.toUnsignedLong(bits[2]) << 8
                    | Integer.toUnsignedLong(reference.getSize()) << 16;
            ObjectHeader committed =
                    ObjectHeader.readObjectHeader(data.getHdfFile().getHdfBackingStorage(), address);
            field(DatasetBase.class, "dataType")
                    .set(data, committed.getMessageOfType(DataTypeMessage.class).getDataType());
            return data;
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("jHDF is not the version that dsvd was built for.", e);
        }
    }

    private static Field field(Class<?> owner, String name) throws NoSuchFieldException {
        Field field = owner.getDeclaredField(name);
        field.setAccessible(true);
        return field;
    }
}
