package dsvd.formats.hdf5;

import io.jhdf.FractalHeap;
import io.jhdf.GroupSymbolTableNode;
import io.jhdf.LocalHeap;
import io.jhdf.ObjectHeader;
import io.jhdf.SymbolTableEntry;
import io.jhdf.Utils;
import io.jhdf.btree.BTreeV1;
import io.jhdf.btree.BTreeV2;
import io.jhdf.btree.record.LinkNameForIndexedGroupRecord;
import io.jhdf.object.message.LinkInfoMessage;
import io.jhdf.object.message.LinkMessage;
import io.jhdf.object.message.SymbolTableMessage;
import io.jhdf.storage.HdfBackingStorage;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/** Lists a group. jHDF's own listing opens every member, and so fails on a whole group for one that it does not read. */
final class Hdf5Links {
    /** In the place of an address. */
    static final long SOFT = -2;

    static final long EXTERNAL = -3;

    private static final long UNDEFINED = -1;
    private static final int CACHED_SOFT_LINK = 2;

    private Hdf5Links() {}

    /** The address of each member, by name. What is no group has none. */
    static SortedMap<String, Long> of(ObjectHeader header, HdfBackingStorage file) {
        SortedMap<String, Long> members = new TreeMap<>();
        for (SymbolTableMessage table : header.getMessagesOfType(SymbolTableMessage.class)) {
            ByteBuffer names = new LocalHeap(file, table.getLocalHeapAddress()).getDataBuffer();
            for (long leaf :
                    BTreeV1.createGroupBTree(file, table.getBTreeAddress()).getChildAddresses()) {
                for (SymbolTableEntry entry : new GroupSymbolTableNode(file, leaf).getSymbolTableEntries()) {
                    members.put(
                            Utils.readUntilNull(names.position(entry.getLinkNameOffset())),
                            entry.getCacheType() == CACHED_SOFT_LINK ? SOFT : entry.getObjectHeaderAddress());
                }
            }
        }
        for (LinkInfoMessage info : header.getMessagesOfType(LinkInfoMessage.class)) {
            for (LinkMessage link : info.getBTreeNameIndexAddress() == UNDEFINED
                    ? header.getMessagesOfType(LinkMessage.class)
                    : inHeap(info, file)) {
                members.put(
                        link.getLinkName(),
                        switch (link.getLinkType()) {
                            case HARD -> link.getHardLinkAddress();
                            case SOFT -> SOFT;
                            case EXTERNAL -> EXTERNAL;
                        });
            }
        }
        return members;
    }

    private static List<LinkMessage> inHeap(LinkInfoMessage info, HdfBackingStorage file) {
        FractalHeap heap = new FractalHeap(file, info.getFractalHeapAddress());
        return new BTreeV2<LinkNameForIndexedGroupRecord>(file, info.getBTreeNameIndexAddress())
                .getRecords().stream()
                        .map(name -> LinkMessage.fromBuffer(heap.getId(name.getId()), file.getSuperblock()))
                        .toList();
    }
}
