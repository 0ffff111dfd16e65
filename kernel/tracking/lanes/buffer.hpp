// Zeroed storage, aligned for the widest lanes whatever the standard library was compiled for.
template <class T>
class Buffer {
  public:
    explicit Buffer(size_t count) : data_(static_cast<T*>(operator new(count * sizeof(T), align))) {
        std::memset(static_cast<void*>(data_), 0, count * sizeof(T));
    }
    Buffer(const Buffer&) = delete;
    ~Buffer() { operator delete(data_, align); }
    T& operator[](size_t index) const { return data_[index]; }
    T* data() const { return data_; }

  private:
    static constexpr std::align_val_t align{64};
    T* data_;
};
