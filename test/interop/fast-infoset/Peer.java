import com.sun.xml.fastinfoset.sax.SAXDocumentParser;
import com.sun.xml.fastinfoset.sax.SAXDocumentSerializer;
import com.sun.xml.fastinfoset.tools.VocabularyGenerator;
import java.io.*;
import java.nio.file.*;
import java.util.Map;
import javax.xml.parsers.SAXParserFactory;
import org.jvnet.fastinfoset.ExternalVocabulary;
import org.xml.sax.*;
import org.xml.sax.ext.*;
import org.xml.sax.helpers.AttributesImpl;

/** For each .xml file in a folder, writes its events and its Fast Infoset form; for each .finf file, its events. */
public class Peer {
  public static void main(String[] args) throws Exception {
    File folder = new File(args[0]);
    VocabularyGenerator generator = new VocabularyGenerator();
    parse(xmlReader(), new File(folder, "vocabulary"), generator, generator);
    ExternalVocabulary vocabulary = new ExternalVocabulary("urn:vocabulary", generator.getVocabulary());
    for (File file : folder.listFiles()) {
      Events events = new Events();
      try {
        if (file.getName().endsWith(".xml")) {
          parse(xmlReader(), file, events, events);
          SAXDocumentSerializer serializer = serializer(new File(file + ".java"));
          if (file.getName().startsWith("external")) serializer.setExternalVocabulary(vocabulary);
          parse(xmlReader(), file, serializer, serializer);
        } else if (file.getName().endsWith(".finf")) {
          SAXDocumentParser parser = new SAXDocumentParser();
          parser.setExternalVocabularies(Map.of(vocabulary.URI, vocabulary));
          parse(parser, file, events, events);
        }
      } catch (Exception failure) {
        events.log.append("FAILED " + failure);
      }
      Files.writeString(Path.of(file + ".events"), events.log);
    }
    writeTyped(serializer(new File(folder, "typed")));
  }

  static void writeTyped(SAXDocumentSerializer out) throws Exception {
    out.startDocument();
    out.startElement("", "a", "a", new AttributesImpl());
    out.numericCharacters("-2.5 +17 ".toCharArray(), 0, 9);
    out.dateTimeCharacters("2003-02-24T00:00Z ".toCharArray(), 0, 18);
    out.octets(null, 0, new byte[] {0, -1}, 0, 2);
    out.bytes(new byte[] {1, 2}, 0, 2);
    out.shorts(new short[] {-32768, 1}, 0, 2);
    out.ints(new int[] {-2147483648, 2}, 0, 2);
    out.longs(new long[] {Long.MIN_VALUE, 3}, 0, 2);
    out.booleans(new boolean[] {true, false, true, true, false}, 0, 5);
    out.floats(new float[] {0.1f, Float.NEGATIVE_INFINITY}, 0, 2);
    out.doubles(new double[] {-2.5e-300, 100}, 0, 2);
    out.uuids(new long[] {0x6ba7b8109dad11d1L, 0x80b400c04fd430c8L}, 0, 2);
    out.setCharacterEncodingScheme("UTF-16BE");
    out.characters("\u4ea4".toCharArray(), 0, 1);
    out.endElement("", "a", "a");
    out.endDocument();
  }

  static SAXDocumentSerializer serializer(File file) throws IOException {
    SAXDocumentSerializer serializer = new SAXDocumentSerializer();
    serializer.setOutputStream(new FileOutputStream(file));
    return serializer;
  }

  static final SAXParserFactory FACTORY = SAXParserFactory.newDefaultNSInstance();

  static XMLReader xmlReader() throws Exception {
    XMLReader reader = FACTORY.newSAXParser().getXMLReader();
    reader.setFeature("http://apache.org/xml/features/nonvalidating/load-external-dtd", false);
    return reader;
  }

  static void parse(XMLReader reader, File file, ContentHandler content, LexicalHandler lexical) throws Exception {
    reader.setContentHandler(content);
    reader.setProperty("http://xml.org/sax/properties/lexical-handler", lexical);
    reader.parse(new InputSource(new ByteArrayInputStream(Files.readAllBytes(file.toPath()))));
  }

  static class Events extends DefaultHandler2 {
    final StringBuilder log = new StringBuilder();

    void note(String... words) { log.append('[').append(String.join("|", words)).append(']'); }
    public void startPrefixMapping(String prefix, String uri) { note("xmlns", prefix, uri); }
    public void endElement(String uri, String local, String name) { note("end", name); }
    public void characters(char[] text, int start, int length) { log.append(text, start, length); }
    public void comment(char[] text, int start, int length) { note("comment", new String(text, start, length)); }
    public void processingInstruction(String target, String data) { note("instruction", target, data); }

    public void startElement(String uri, String local, String name, Attributes all) {
      note("start", uri, name);
      for (int i = 0; i < all.getLength(); i++) note("attribute", all.getURI(i), all.getQName(i), all.getValue(i));
    }
  }
}
