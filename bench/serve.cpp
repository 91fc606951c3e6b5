#include "bench/serve.h"
#include "bench/checks.h"

#include <algorithm>
#include <iostream>

namespace bench
{

void serve(const std::vector<Row> &rows, const std::string &gpu_bus_id)
{
    for (const Row &row : rows)
        std::cout << row.name << "\n";
    std::cout << std::endl;
    std::unique_ptr<Job> job;
    std::string name, prepared;
    int64_t count = 1;
    for (double seconds = 0; std::cin >> name >> seconds;) {
        try {
            if (name == "checked") {
                already_checked = true;
                std::cout << 0 << std::endl;
                continue;
            }
            if (name == "gpu") {
                std::cout << gpu_bus_id << std::endl;
                continue;
            }
            const auto row = std::ranges::find(rows, name, &Row::name);
            if (row == rows.end())
                throw std::runtime_error("there is no such row");
            if (name != prepared) {
                job = row->prepare();
                count = runs_for(seconds, *job);
                prepared = name;
            }
            std::cout << job->run(count) / static_cast<double>(count) << std::endl;
        } catch (const std::exception &failure) {
            std::cout << "error " << failure.what() << std::endl;
        }
    }
}

} // namespace bench
