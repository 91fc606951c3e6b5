// A small JSON object that frees itself.
#pragma once

extern "C" {
#include "core/io/json.h"
}

#include <new>
#include <string>

namespace bench
{

class Json
{
public:
    Json() : root(dm_json_root(&failed_)) {}
    Json(const Json &) = delete;
    Json &operator=(const Json &) = delete;
    ~Json() { json_object_put(root.node); }

    // Returns the object, or throws if any value could not be added to it.
    json_object *whole() const
    {
        if (failed_)
            throw std::bad_alloc();
        return root.node;
    }

    std::string text() const
    {
        const int style = JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE;
        return json_object_to_json_string_ext(whole(), style);
    }

private:
    bool failed_ = false;

public:
    const dm_json root;
};

} // namespace bench
