#include "core/formats/tables/xml_archive.hpp"

#include <expat.h>
#include <fmt/format.h>
#include <zip.h>

#include <array>
#include <cstdint>
#include <exception>
#include <optamp/error.hpp>

#include "core/formats/text_file.hpp"
#include "core/problem/text.hpp"

namespace optamp {
namespace {

Error damaged(std::string_view what) {
  return {ErrorCode::unreadable, fmt::format("the workbook is damaged or cut short ({})", printable(what, 200)),
          "save it again, or save the sheet as CSV"};
}

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

std::int64_t bytes_parsed(XML_Parser parser) {
#if XML_MAJOR_VERSION * 100 + XML_MINOR_VERSION >= 209
  return XML_GetCurrentByteIndex64(parser);
#else
  return XML_GetCurrentByteIndex(parser);
#endif
}

/// Exceptions must not pass through Expat, so the first is kept and the parser stopped.
struct Parse {
  template <typename Step>
  static void run(void* data, Step&& step) {
    Parse& parse = *static_cast<Parse*>(data);
    if (parse.failure) return;
    try {
      step(parse);
    } catch (...) {
      parse.failure = std::current_exception();
      XML_StopParser(parse.parser, XML_FALSE);
    }
  }

  XML_Parser parser;
  const XmlVisitor& visitor;
  std::string text;
  int depth = 0;
  std::exception_ptr failure;
};

void set_handlers(Parse& state) {
  XML_SetUserData(state.parser, &state);
  XML_SetElementHandler(
      state.parser,
      [](void* data, const char* name, const char** attributes) {
        Parse::run(data, [&](Parse& parse) {
          constexpr int deepest = 64;
          if (++parse.depth > deepest) throw damaged("its XML nests too deeply");
          parse.text.clear();
          if (parse.visitor.open) parse.visitor.open({local_name(name), attributes});
        });
      },
      [](void* data, const char* name) {
        Parse::run(data, [&](Parse& parse) {
          --parse.depth;
          if (parse.visitor.close) parse.visitor.close(local_name(name), parse.text);
          parse.text.clear();
        });
      });
  XML_SetCharacterDataHandler(state.parser, [](void* data, const char* text, int length) {
    Parse::run(data, [&](Parse& parse) { parse.text.append(text, length); });
  });
  // No workbook has one, and its entities could expand without end.
  XML_SetStartDoctypeDeclHandler(state.parser, [](void* data, const char*, const char*, const char*, int) {
    Parse::run(data, [](Parse&) { throw damaged("its XML declares a document type"); });
  });
}

}  // namespace

std::string_view XmlElement::operator[](std::string_view attribute) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2) {
    if (local_name(*pair) == attribute) return pair[1];
  }
  return {};
}

XmlArchive::XmlArchive(std::string_view bytes) : archive_(nullptr, zip_discard) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (source != nullptr) archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
  if (archive_) return;
  zip_source_free(source);
  throw damaged("it is no zip archive");
}

bool XmlArchive::has(const std::string& part) const {
  return zip_name_locate(archive_.get(), part.c_str(), ZIP_FL_NOCASE) >= 0;
}

void XmlArchive::parse(const std::string& part, const XmlVisitor& visitor) {
  zip_stat_t stated;
  if (zip_stat(archive_.get(), part.c_str(), ZIP_FL_NOCASE, &stated) != 0) throw damaged("it lacks " + part);
  if (stated.size > max_file_bytes - unpacked_) throw too_large("unpacks to more than");
  unpacked_ += stated.size;
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(zip_fopen_index(archive_.get(), stated.index, 0),
                                                               zip_fclose);
  if (!file) throw damaged(zip_strerror(archive_.get()));
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr), XML_ParserFree);
  if (!parser) throw std::bad_alloc();
  Parse state{parser.get(), visitor};
  set_handlers(state);
  std::array<char, 1U << 16U> chunk;
  zip_uint64_t size = 0;
  std::int64_t parsed = -1;
  zip_uint64_t stalled = 0;
  for (zip_int64_t count = 1; count > 0;) {
    count = zip_fread(file.get(), chunk.data(), chunk.size());
    if (count < 0) throw damaged(zip_file_strerror(file.get()));
    size += count;
    if (size > stated.size) throw damaged(part + " unpacks to more than its stated size");
    const XML_Status status = XML_Parse(parser.get(), chunk.data(), static_cast<int>(count), count == 0 ? 1 : 0);
    if (state.failure) std::rethrow_exception(state.failure);
    if (status != XML_STATUS_OK) throw damaged(part + ": " + XML_ErrorString(XML_GetErrorCode(parser.get())));
    // Expat scans an unfinished tag again with each chunk, so a very long one would take quadratic time.
    constexpr zip_uint64_t longest_tag = 1U << 20U;
    const std::int64_t reached = bytes_parsed(parser.get());
    stalled = reached == parsed ? stalled + count : 0;
    parsed = reached;
    if (stalled > longest_tag) throw damaged(part + " has a tag of over a megabyte");
  }
}

}  // namespace optamp
