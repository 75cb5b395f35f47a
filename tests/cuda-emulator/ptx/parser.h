// Reads one kernel of nvcc's PTX. Registers, numbers and symbols all become slots of a register
// file.
#ifndef LPS_TESTS_PTX_PARSER_H
#define LPS_TESTS_PTX_PARSER_H

#include <algorithm>
#include <cstdint>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

// The slots that every kernel has. SINK takes results that nobody wants.
enum : int { ZERO, ONE, SINK, THREAD, BLOCK, BLOCK_SIZE, FIRST_FREE_SLOT };

struct Instruction {
    std::string text, opcode, label;
    std::vector<std::string> modifiers;
    std::vector<std::vector<int>> operands; // {a, b} and a|b are one operand of two slots
    int64_t offset = 0;                     // of an address
    int guard = ONE;
    bool negates_guard = false;
};

struct Parameter {
    size_t offset, size;
    bool is_address;
};

struct Kernel {
    std::string name;
    std::vector<Instruction> instructions;
    std::map<std::string, int> labels;
    std::map<uint64_t, int> constants{{0, ZERO}, {1, ONE}}; // value -> slot
    std::vector<Parameter> parameters;
    size_t parameter_bytes = 0, shared_bytes = 0;
    int slots = FIRST_FREE_SLOT;
};

constexpr const char *BLANKS = " \t\r\n";

inline std::vector<std::string> split(const std::string &text, const char *separators)
{
    std::vector<std::string> words;
    for (size_t start = text.find_first_not_of(separators); start != text.npos;) {
        size_t end = text.find_first_of(separators, start);
        words.push_back(text.substr(start, end - start));
        start = text.find_first_not_of(separators, end);
    }
    return words;
}

class Parser
{
  public:
    // The text starts with the kernel's ".entry".
    explicit Parser(const std::string &ptx)
    {
        for (const std::string &line : split(ptx, "\n"))
            text += line.substr(0, line.find("//")) + '\n';
    }

    Kernel read_kernel()
    {
        read_header();
        while (!scopes.empty()) read_statement();
        return kernel;
    }

  private:
    std::string text;
    size_t at = 0;
    Kernel kernel;
    std::vector<std::map<std::string, int>> scopes; // name -> slot, the innermost last

    [[noreturn]] void refuse(const std::string &what) const
    {
        throw std::runtime_error(kernel.name + ": " + what);
    }

    std::string read_until(char last)
    {
        size_t start = at, end = text.find(last, at);
        if (end == text.npos) refuse("the PTX ends too early");
        at = end + 1;
        return text.substr(start, end - start);
    }

    int constant(uint64_t value)
    {
        auto [entry, is_new] = kernel.constants.emplace(value, kernel.slots);
        kernel.slots += is_new;
        return entry->second;
    }

    int slot_of(const std::string &word)
    {
        if (word.size() > 2 && word[0] == '0' && (word[1] == 'd' || word[1] == 'f'))
            return constant(std::stoull(word.substr(2), nullptr, 16));
        if (isdigit(word[0]) || word[0] == '-') return constant(std::stoull(word, nullptr, 0));
        for (auto scope = scopes.rbegin(); scope != scopes.rend(); ++scope)
            if (auto found = scope->find(word); found != scope->end()) return found->second;
        refuse("the register or symbol " + word + " is not modelled");
    }

    // Places ".shared .align 8 .b8 name[64]" or ".param .u32 name" at the end of its space.
    Parameter declare_variable(const std::string &declaration, size_t &space_bytes)
    {
        std::vector<std::string> words = split(declaration, " \t\r\n[]");
        size_t count = 1, element = 1, alignment = 1;
        if (isdigit(words.back()[0])) {
            count = std::stoul(words.back());
            words.pop_back();
        }
        for (size_t k = 1; k + 1 < words.size(); k++) {
            if (words[k] == ".align")
                alignment = std::stoul(words[++k]);
            else if (isdigit(words[k].back()))
                element = std::stoul(words[k].substr(2)) / 8;
        }
        alignment = std::max(alignment, element);
        size_t offset = (space_bytes + alignment - 1) / alignment * alignment;
        space_bytes = offset + count * element;
        scopes.back()[words.back()] = constant(offset);
        return {offset, count * element, words[1] == ".u64"};
    }

    // ".reg .b32 %r<9>" or ".reg .b32 low, high"
    void declare_registers(const std::string &declaration)
    {
        std::vector<std::string> words = split(declaration, " \t\r\n,");
        for (size_t k = 2; k < words.size(); k++) {
            std::vector<std::string> parts = split(words[k], "<>");
            if (parts.size() == 1) scopes.back()[parts[0]] = kernel.slots++;
            for (int n = 0; parts.size() > 1 && n < std::stoi(parts[1]); n++)
                scopes.back()[parts[0] + std::to_string(n)] = kernel.slots++;
        }
    }

    void read_header()
    {
        kernel.name = split(read_until('('), BLANKS).back();
        scopes.push_back({{"_", SINK},
                          {"%tid.x", THREAD},
                          {"%ctaid.x", BLOCK},
                          {"%ntid.x", BLOCK_SIZE},
                          {"%envreg0", ZERO}}); // which OpenCL adds to the number of a group
        for (const std::string &declaration : split(read_until(')'), ",\n"))
            kernel.parameters.push_back(declare_variable(declaration, kernel.parameter_bytes));
        read_until('{');
    }

    void read_statement()
    {
        at = text.find_first_not_of(BLANKS, at);
        if (at == text.npos) refuse("the PTX ends too early");
        std::string word = text.substr(at, text.find_first_of(BLANKS, at) - at);
        if (word[0] == '{') {
            scopes.emplace_back();
            at++;
        } else if (word[0] == '}') {
            scopes.pop_back();
            at++;
        } else if (word.back() == ':') {
            kernel.labels[read_until(':')] = kernel.instructions.size();
        } else if (word == ".loc" || word == ".pragma") {
            read_until('\n');
        } else if (word == ".reg") {
            declare_registers(read_until(';'));
        } else if (word == ".shared") {
            declare_variable(read_until(';'), kernel.shared_bytes);
        } else if (word[0] == '.') {
            refuse("the directive '" + read_until(';') + "' is not modelled");
        } else {
            kernel.instructions.push_back(instruction_of(read_until(';')));
        }
    }

    // "@!%p1 ld.global.v2.u32 {%r1, %r2}, [%rd1+8]"
    Instruction instruction_of(const std::string &statement)
    {
        Instruction result;
        std::vector<std::string> words = split(statement, BLANKS);
        for (const std::string &word : words)
            result.text += (result.text.empty() ? "" : " ") + word;
        size_t next = 0;
        if (words.at(0)[0] == '@') {
            result.negates_guard = words[0][1] == '!';
            result.guard = slot_of(words[next++].substr(1 + result.negates_guard));
        }
        result.modifiers = split(words.at(next++), ".");
        result.opcode = result.modifiers[0];
        result.modifiers.erase(result.modifiers.begin());

        std::string rest;
        while (next < words.size()) rest += words[next++];
        if (result.opcode == "bra") {
            result.label = rest;
            return result;
        }
        bool is_in_braces = false;
        for (const std::string &item : split(rest, ",")) {
            if (!is_in_braces) result.operands.emplace_back();
            is_in_braces = (is_in_braces || item[0] == '{') && item.back() != '}';
            size_t plus = item.find('+');
            if (plus != item.npos) result.offset = std::stoll(item.substr(plus + 1), nullptr, 0);
            for (const std::string &name : split(item.substr(0, plus), "{}[]|"))
                result.operands.back().push_back(slot_of(name));
        }
        return result;
    }
};

#endif
